obdmon_part(lola_syntax
  SOURCES diagnostic.cpp expression_parser.cpp lexer.cpp message_parser.cpp operators.cpp parser.cpp
    report.cpp token_cursor.cpp
  USES base
  USES_PRIVATELY fmt::fmt)
