obdmon_part(obd_signals
  SOURCES pid.cpp signal.cpp trouble_code.cpp unit.cpp
  USES_PRIVATELY fmt::fmt
)
