obdmon_part(obd_loop
  SOURCES asio_loop.cpp loop.cpp virtual_loop.cpp
  USES base
  USES_PRIVATELY Boost::headers Threads::Threads)
