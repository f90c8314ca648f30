obdmon_part(obd_sim_server
  SOURCES pty.cpp server.cpp
  USES obd_sim
  USES_PRIVATELY obd_can Boost::headers Threads::Threads
)
