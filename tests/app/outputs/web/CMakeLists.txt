obdmon_test(app_web_test SOURCES dashboard_test.cpp USES app_web)
