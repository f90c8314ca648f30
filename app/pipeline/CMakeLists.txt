obdmon_part(app_pipeline
  SOURCES
    envelope_stamper.cpp host_values.cpp input_feeder.cpp latest_position.cpp pipeline.cpp
    presence_tracker.cpp program.cpp
    alerts/alert_engine.cpp alerts/alert_memory.cpp alerts/arrivals.cpp alerts/episodes.cpp alerts/evidence.cpp
    alerts/persisted_streams.cpp alerts/printable.cpp
    blindness/blindness.cpp blindness/coverage.cpp blindness/needs.cpp
    trips/trip_log.cpp trips/trip_totals.cpp
  USES app_records app_rules app_samples lola_eval schedule
  USES_PRIVATELY fmt::fmt)
