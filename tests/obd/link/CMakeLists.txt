obdmon_test(obd_link_test
  SOURCES
    all_ecus_test.cpp
    can_bitrate_test.cpp
    can_test.cpp
    connecting_test.cpp
    electric_test.cpp
    equivalents_test.cpp
    field_reports_test.cpp
    mock_ports.cpp
    odd_adapters_test.cpp
    one_fault_test.cpp
    parking_test.cpp
    prompt_test.cpp
    rig.cpp
    simulated_cars_test.cpp
  USES obd_can obd_elm327 obd_link obd_profiles obd_sim
)
