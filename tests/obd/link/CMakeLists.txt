obdmon_test(obd_link_test
  SOURCES
    can_test.cpp
    field_reports_test.cpp
    mock_ports.cpp
    odd_adapters_test.cpp
    parking_test.cpp
    prompt_test.cpp
    rig.cpp
    simulated_cars_test.cpp
  USES obd_can obd_elm327 obd_link obd_sim
)
