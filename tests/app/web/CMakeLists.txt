obdmon_test(app_web_test SOURCES board_test.cpp USES app_web)
