obdmon_test(app_alerts_test SOURCES alert_engine_test.cpp USES app_alerts)
