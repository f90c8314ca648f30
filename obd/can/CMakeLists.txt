obdmon_part(obd_can
  SOURCES collector.cpp driver.cpp interface.cpp socket.cpp
  USES obd_protocol
  USES_PRIVATELY PkgConfig::socketcan
)
