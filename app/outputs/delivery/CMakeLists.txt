obdmon_part(app_delivery
  SOURCES
    local_outputs.cpp
    buffered_output.cpp
    delivery.cpp
    file_writer.cpp
    hang_up_watch.cpp
    output_queue.cpp
    settings.cpp
    stdout_writer.cpp
  USES app_arguments app_fleet app_records app_service app_state
  USES_PRIVATELY fmt::fmt spdlog::spdlog)
