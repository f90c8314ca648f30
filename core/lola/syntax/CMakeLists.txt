obdmon_part(lola_syntax
  SOURCES diagnostic.cpp expression_parser.cpp lexer.cpp nearest.cpp operators.cpp parser.cpp
    period.cpp report.cpp token_cursor.cpp
  USES_PRIVATELY fmt::fmt)
