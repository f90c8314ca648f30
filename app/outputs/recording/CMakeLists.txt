obdmon_part(app_recording
  SOURCES converter.cpp recorder.cpp recording_file.cpp recording_rows.cpp
  USES app_logs app_pipeline
  USES_PRIVATELY app_service fmt::fmt spdlog::spdlog)
