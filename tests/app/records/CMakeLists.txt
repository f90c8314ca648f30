obdmon_test(app_records_test SOURCES json_line_test.cpp text_line_test.cpp USES app_records)
