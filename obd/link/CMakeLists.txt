obdmon_part(obd_link
  SOURCES source.cpp
  USES obd_protocol $<TARGET_NAME_IF_EXISTS:obd_signals>
)
