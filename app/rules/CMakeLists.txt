obdmon_part(app_rules
  SOURCES binding.cpp dependencies.cpp geojson.cpp rule.cpp rules.cpp signal_hints.cpp spec_files.cpp
  USES lola_analysis obd_signals
  USES_PRIVATELY app_samples app_text obd_profiles fmt::fmt nlohmann_json::nlohmann_json)
