install(TARGETS obdmon)
