obdmon_test(obd_sim_test
  SOURCES can_bus_test.cpp elm327_test.cpp fault_test.cpp
  USES obd_sim
)
