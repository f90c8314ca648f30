obdmon_part(obd_can
  SOURCES
    bitrate_search.cpp
    bus.cpp
    collector.cpp
    controller.cpp
    driver.cpp
    interface.cpp
    link_info.cpp
    socket.cpp
  USES obd_protocol
  USES_PRIVATELY PkgConfig::socketcan
)
