obdmon_part(app_records
  SOURCES buffered_output.cpp json_line.cpp json_text.cpp record.cpp text_line.cpp
  USES_PRIVATELY fmt::fmt)
