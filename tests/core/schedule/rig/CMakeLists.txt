obdmon_part(schedule_rig SOURCES rig.cpp USES schedule)
