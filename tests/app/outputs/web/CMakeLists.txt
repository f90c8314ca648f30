obdmon_test(app_web_test THREADED SOURCES dashboard_test.cpp USES app_web)
