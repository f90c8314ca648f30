obdmon_part(base
  SOURCES descriptor.cpp host_port.cpp nearest.cpp period.cpp text.cpp utf8.cpp value.cpp
  USES Boost::headers
  USES_PRIVATELY fmt::fmt)
