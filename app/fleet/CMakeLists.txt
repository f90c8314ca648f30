obdmon_part(app_fleet
  SOURCES settings.cpp
  USES app_records)
