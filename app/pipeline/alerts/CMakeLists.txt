obdmon_part(app_alerts
  SOURCES arrivals.cpp persisted_streams.cpp printable.cpp episodes.cpp evidence.cpp latest_position.cpp alert_engine.cpp envelope_stamper.cpp
  USES app_records app_rules lola_eval
  USES_PRIVATELY fmt::fmt)
