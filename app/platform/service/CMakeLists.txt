obdmon_part(app_service
  SOURCES supervisor.cpp thread.cpp
  USES base Threads::Threads)
