obdmon_test(app_delivery_test SOURCES delivery_test.cpp USES app_delivery)
