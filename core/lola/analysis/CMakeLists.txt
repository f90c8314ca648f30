obdmon_part(lola_analysis
  SOURCES pacing.cpp spec.cpp type.cpp value.cpp
  USES lola_syntax
  USES_PRIVATELY fmt::fmt PkgConfig::re2)
