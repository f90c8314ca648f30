obdmon_part(app_live
  SOURCES live_run.cpp poller.cpp
  USES app_live_sources app_pipeline
  USES_PRIVATELY fmt::fmt)
