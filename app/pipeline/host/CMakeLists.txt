obdmon_part(app_host
  SOURCES calendar.cpp host_inputs.cpp trip_meter.cpp
  USES app_rules lola_eval)
