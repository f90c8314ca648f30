obdmon_part(obd_sim
  SOURCES
    fault.cpp
    profile.cpp
    setup.cpp
    adapter/adapter.cpp
    adapter/at_settings.cpp
    adapter/elm327.cpp
    adapter/firmware.cpp
    adapter/printer.cpp
    adapter/serial_line.cpp
    adapter/tester.cpp
    car/can_bus.cpp
    car/car.cpp
    car/ecu.cpp
    car/request_counter.cpp
    car/services.cpp
    car/vehicle.cpp
    drive/drive.cpp
    drive/electric_scenario.cpp
    drive/route.cpp
    drive/scenario.cpp
    drive/timeline.cpp
    report/reported_adapter.cpp
    report/reported_car.cpp
  USES obd_protocol obd_signals obd_transcript
  USES_PRIVATELY fmt::fmt
)

obdmon_add_folders()
