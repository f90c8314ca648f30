obdmon_part(obd_elm327
  SOURCES addressing.cpp dialogue.cpp driver.cpp fatal_commands.cpp framing.cpp response.cpp settings.cpp
  USES obd_protocol
)
