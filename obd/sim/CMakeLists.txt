obdmon_part(obd_sim
  SOURCES
    at_settings.cpp
    can_bus.cpp
    car.cpp
    drive.cpp
    ecu.cpp
    elm327.cpp
    fault.cpp
    firmware.cpp
    printer.cpp
    profile.cpp
    scenario.cpp
    serial_line.cpp
    services.cpp
    setup.cpp
    tally.cpp
    tester.cpp
    timeline.cpp
    vehicle.cpp
  USES obd_protocol obd_signals
  USES_PRIVATELY fmt::fmt
)

obdmon_add_folders()
