obdmon_part(obd_link
  SOURCES
    address.cpp
    open.cpp
    options.cpp
    survey.cpp
    tester.cpp
    transmitter.cpp
    io/can_port.cpp
    io/simulated_port.cpp
    io/stream_ports.cpp
    io/wire_log.cpp
    parking/parking_detector.cpp
    parking/presence.cpp
    parking/wake_detector.cpp
    session/channels.cpp
    session/checks.cpp
    session/session.cpp
    session/sweep.cpp
  USES obd_loop obd_protocol obd_signals obd_transcript
  USES_PRIVATELY obd_can obd_elm327 obd_sim Boost::headers fmt::fmt
)
