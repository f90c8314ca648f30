obdmon_test(app_fleet_test
  SOURCES dispatcher_test.cpp messages_test.cpp session_test.cpp
  USES app_fleet)
