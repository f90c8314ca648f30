obdmon_test(can_limits_test SOURCES can_limits_test.cpp USES obd_can)
