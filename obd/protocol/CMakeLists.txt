obdmon_part(obd_protocol
  SOURCES
    transport/budget.cpp
    bus/bytes.cpp
    bus/can_frame.cpp
    bus/checksum.cpp
    services/diagnosis.cpp
    vehicle/discovery.cpp
    services/exchange.cpp
    transport/gate.cpp
    bus/isotp.cpp
    transport/response_timeout.cpp
    bus/protocol.cpp
    services/readings.cpp
    vehicle/search.cpp
    vehicle/vehicle.cpp
    services/vin.cpp
  USES obd_signals
  USES_PRIVATELY Boost::headers
)
