obdmon_part(app_text
  SOURCES decoder.cpp line_reader.cpp text_file.cpp text_source.cpp
  USES base
  USES_PRIVATELY fmt::fmt)
