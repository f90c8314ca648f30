obdmon_test(obd_protocol_test
  SOURCES gate_test.cpp opened_gate_test.cpp reply_listener_test.cpp wire_test.cpp
  USES obd_elm327 obd_link
)
