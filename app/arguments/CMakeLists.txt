obdmon_part(app_arguments
  SOURCES arguments.cpp values.cpp
  USES_PRIVATELY base fmt::fmt)
