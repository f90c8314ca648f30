obdmon_part(app_records
  SOURCES json_line.cpp json_text.cpp memory.cpp record.cpp text_line.cpp
  USES base
  USES_PRIVATELY fmt::fmt nlohmann_json::nlohmann_json)
