obdmon_part(app_config
  SOURCES configuration.cpp settings.cpp
  USES app_arguments
  USES_PRIVATELY app_text base fmt::fmt tomlplusplus::tomlplusplus)
