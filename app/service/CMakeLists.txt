obdmon_part(app_service
  SOURCES descriptor.cpp supervisor.cpp thread.cpp
  USES Threads::Threads)
