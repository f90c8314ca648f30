obdmon_test(obd_bluetooth_test SOURCES bluetooth_test.cpp USES obd_bluetooth)
