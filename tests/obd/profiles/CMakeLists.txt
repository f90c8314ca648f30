obdmon_test(obd_profiles_test SOURCES obdb_test.cpp torque_test.cpp USES obd_profiles obd_protocol)
