obdmon_part(app_config
  SOURCES configuration.cpp settings.cpp
  USES app_arguments
  USES_PRIVATELY app_text lola_syntax fmt::fmt tomlplusplus::tomlplusplus)
