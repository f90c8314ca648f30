obdmon_part(app_delivery
  SOURCES
    audience.cpp
    buffered_output.cpp
    delivery.cpp
    file_outlet.cpp
    hang_up_watch.cpp
    relay.cpp
    settings.cpp
    stdout_outlet.cpp
  USES app_arguments app_fleet app_records app_service
  USES_PRIVATELY fmt::fmt spdlog::spdlog)
