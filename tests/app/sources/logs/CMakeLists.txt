obdmon_test(app_logs_test
  SOURCES app_logs_test.cpp drive_test.cpp native_trace_test.cpp reading.cpp
  USES app_logs app_pipeline fmt::fmt)
