obdmon_part(app_live_sources
  SOURCES code_watch.cpp host_clock.cpp live_source.cpp
  USES app_samples obd_codes obd_link
  USES_PRIVATELY fmt::fmt)
