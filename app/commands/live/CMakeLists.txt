obdmon_part(app_live
  SOURCES
    code_watch.cpp
    live_run.cpp
    poller.cpp
    program.cpp
    running_program.cpp
    signal_health.cpp
    wiring.cpp
  USES app_alerts app_host app_records app_rules app_trips obd_codes obd_link schedule
  USES_PRIVATELY fmt::fmt)
