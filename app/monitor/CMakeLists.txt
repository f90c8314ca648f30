obdmon_part(app_monitor
  SOURCES
    lamp_watch.cpp
    live_run.cpp
    poller.cpp
    program.cpp
    running_program.cpp
    signal_health.cpp
    wiring.cpp
  USES app_alerts app_host app_records app_rules obd_link schedule
  USES_PRIVATELY fmt::fmt)
