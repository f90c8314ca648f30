obdmon_part(app_scan
  SOURCES findings.cpp report.cpp row.cpp self_tests.cpp
  USES obd_codes obd_link
  USES_PRIVATELY app_text fmt::fmt nlohmann_json::nlohmann_json
)
