obdmon_part(app_records
  SOURCES json_line.cpp json_text.cpp memory.cpp record.cpp text_line.cpp
  USES base
  USES_PRIVATELY fmt::fmt nlohmann_json::nlohmann_json)

# GCC inlines only so much in one unit, and in a large one it stops short of these hot paths.
set_source_files_properties(json_line.cpp json_text.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
