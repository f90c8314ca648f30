obdmon_part(app_compare
  SOURCES
    comparison.cpp delays.cpp report.cpp summary.cpp totals.cpp trial.cpp truth.cpp
  USES app_live obd_sim
  USES_PRIVATELY obd_position app_html app_logs fmt::fmt)
