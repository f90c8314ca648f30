obdmon_part(app_examples
  SOURCES example.cpp outcome.cpp
  USES app_rules
  USES_PRIVATELY app_pipeline app_logs fmt::fmt)
