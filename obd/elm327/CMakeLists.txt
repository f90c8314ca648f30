obdmon_part(obd_elm327
  SOURCES dialogue.cpp driver.cpp framing.cpp printout.cpp settings.cpp
  USES obd_protocol
)
