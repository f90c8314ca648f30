obdmon_part(obd_sim
  SOURCES
    adapter/at_settings.cpp
    car/can_bus.cpp
    car/car.cpp
    drive/drive.cpp
    car/ecu.cpp
    adapter/elm327.cpp
    fault.cpp
    adapter/firmware.cpp
    adapter/printer.cpp
    profile.cpp
    drive/scenario.cpp
    adapter/serial_line.cpp
    car/services.cpp
    setup.cpp
    car/request_counter.cpp
    adapter/tester.cpp
    drive/timeline.cpp
    car/vehicle.cpp
  USES obd_protocol obd_signals
  USES_PRIVATELY fmt::fmt
)

obdmon_add_folders()
