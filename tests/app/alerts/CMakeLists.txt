obdmon_test(app_alerts_test SOURCES judge_test.cpp USES app_alerts)
