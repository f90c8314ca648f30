obdmon_part(obd_link
  SOURCES
    session/channels.cpp
    open.cpp
    parking/parking_detector.cpp
    session/session.cpp
    address.cpp
    survey.cpp
    tester.cpp
    tester_link.cpp
    parking/wake_detector.cpp
    io/can_port.cpp
    io/event_loop.cpp
    io/simulated_port.cpp
    io/stream_ports.cpp
    io/wire_log.cpp
  USES obd_protocol obd_signals
  USES_PRIVATELY obd_can obd_elm327 obd_sim Boost::headers fmt::fmt Threads::Threads
)
