obdmon_part(app_trips
  SOURCES blind_time.cpp trip_log.cpp trip_totals.cpp
  USES app_alerts app_host app_records app_rules lola_eval
)
