obdmon_test(app_text_test SOURCES text_test.cpp USES app_text)
