obdmon_part(app_samples
  SOURCES dating.cpp samples.cpp wanted_signals.cpp
  USES app_records lola_eval obd_signals)
