obdmon_test(app_pipeline_test
  SOURCES alerts_test.cpp blindness_test.cpp host_values_test.cpp persisted_streams_test.cpp
    reload_test.cpp trips_test.cpp
  USES app_logs app_pipeline fmt::fmt)
