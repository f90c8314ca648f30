obdmon_part(app_config
  SOURCES settings.cpp
  USES_PRIVATELY fmt::fmt tomlplusplus::tomlplusplus)
