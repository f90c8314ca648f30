obdmon_test(app_monitor_test SOURCES live_run_test.cpp USES app_monitor obd_sim)
