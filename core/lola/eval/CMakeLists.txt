obdmon_part(lola_eval
  SOURCES event.cpp
  USES lola_analysis
  USES_PRIVATELY fmt::fmt PkgConfig::re2)
