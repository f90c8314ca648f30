add_subdirectory(rig)
obdmon_test(schedule_test
  SOURCES fairness_test.cpp margin_test.cpp oracle.cpp plan_test.cpp scheduler_test.cpp validity_test.cpp
  USES schedule_rig fmt::fmt)
