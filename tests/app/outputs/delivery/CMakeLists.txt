obdmon_test(app_delivery_test THREADED SOURCES delivery_test.cpp USES app_delivery)
