obdmon_part(obd_link
  SOURCES
    adapters.cpp
    address.cpp
    open.cpp
    options.cpp
    survey.cpp
    tester.cpp
    transmitter.cpp
    io/can_port.cpp
    io/logged_port.cpp
    io/rfcomm_port.cpp
    io/serial_port.cpp
    io/simulated_port.cpp
    io/tcp_port.cpp
    io/wire_log.cpp
    parking/parking_detector.cpp
    parking/presence.cpp
    parking/wake_detector.cpp
    session/channels.cpp
    session/checks.cpp
    session/session.cpp
    session/sweep.cpp
  USES obd_bluetooth obd_loop obd_protocol obd_signals obd_transcript
  USES_PRIVATELY obd_can obd_elm327 obd_sim Boost::headers fmt::fmt
)
