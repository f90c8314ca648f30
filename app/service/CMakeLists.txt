obdmon_part(app_service SOURCES supervisor.cpp)
