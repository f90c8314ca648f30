obdmon_part(app_scan
  SOURCES findings.cpp report.cpp
  USES obd_link
  USES_PRIVATELY app_text fmt::fmt nlohmann_json::nlohmann_json
)
