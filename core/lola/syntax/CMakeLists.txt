obdmon_part(lola_syntax
  SOURCES diagnostic.cpp nearest.cpp period.cpp
  USES_PRIVATELY fmt::fmt)
