obdmon_part(app_delivery
  SOURCES audience.cpp delivery.cpp file_outlet.cpp relay.cpp stdout_outlet.cpp write_all.cpp
  USES app_fleet app_records app_service
  USES_PRIVATELY fmt::fmt spdlog::spdlog)
