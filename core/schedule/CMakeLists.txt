obdmon_part(schedule
  SOURCES policy.cpp
  USES lola_analysis
  USES_PRIVATELY fmt::fmt)
