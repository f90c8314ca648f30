obdmon_part(obd_sim
  SOURCES drive.cpp
  USES obd_protocol obd_signals
)
