obdmon_part(obd_signals
  SOURCES
    catalogue.cpp
    common_names.cpp
    definitions.cpp
    ecu_address.cpp
    equivalents.cpp
    formula.cpp
    monitor_test.cpp
    pid.cpp
    profile_entry.cpp
    signal.cpp
    standard_table.cpp
    trouble_code.cpp
    unit.cpp
  USES base
  USES_PRIVATELY fmt::fmt tomlplusplus::tomlplusplus
)
