obdmon_part(app_rules
  SOURCES binding.cpp dependencies.cpp rule.cpp rules.cpp signal_hints.cpp spec_files.cpp
  USES lola_analysis obd_signals
  USES_PRIVATELY app_text fmt::fmt)
