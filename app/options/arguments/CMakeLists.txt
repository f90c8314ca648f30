obdmon_part(app_arguments
  SOURCES arguments.cpp parsers.cpp
  USES base
  USES_PRIVATELY fmt::fmt)
