obdmon_part(base
  SOURCES host_port.cpp nearest.cpp period.cpp utf8.cpp
  USES_PRIVATELY fmt::fmt)
