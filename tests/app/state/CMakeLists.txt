obdmon_test(app_state_test THREADED
  SOURCES memory_keeper_test.cpp outbox_test.cpp state_directory_test.cpp
  USES app_state)
