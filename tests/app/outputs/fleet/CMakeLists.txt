obdmon_test(app_fleet_test
  SOURCES messages_test.cpp outbox_test.cpp session_test.cpp
  USES app_fleet)
