obdmon_part(obd_protocol
  SOURCES
    budget.cpp
    bytes.cpp
    can_frame.cpp
    checksum.cpp
    diagnosis.cpp
    discovery.cpp
    exchange.cpp
    gate.cpp
    isotp.cpp
    patience.cpp
    protocol.cpp
    readings.cpp
    search.cpp
    vehicle.cpp
    vin.cpp
  USES obd_signals
  USES_PRIVATELY Boost::headers
)
