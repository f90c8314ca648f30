obdmon_test(app_live_test SOURCES live_run_test.cpp USES app_live obd_sim)
