obdmon_part(obd_position
  SOURCES gpsd_protocol.cpp gpsd_receiver.cpp receiver.cpp simulated_receiver.cpp
  USES obd_link
  USES_PRIVATELY obd_sim fmt::fmt nlohmann_json::nlohmann_json
)
