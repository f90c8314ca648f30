obdmon_part(obd_protocol
  SOURCES
    bus/bytes.cpp
    bus/can_frame.cpp
    bus/checksum.cpp
    bus/isotp.cpp
    bus/protocol.cpp
    services/code_list.cpp
    services/diagnosis.cpp
    services/exchange.cpp
    services/monitor_results.cpp
    services/readiness.cpp
    services/readings.cpp
    services/vin.cpp
    transport/budget.cpp
    transport/gate.cpp
    transport/response_timeout.cpp
    vehicle/attempt_log.cpp
    vehicle/candidates.cpp
    vehicle/discovery.cpp
    vehicle/read_trials.cpp
    vehicle/roll_call.cpp
    vehicle/search.cpp
    vehicle/vehicle.cpp
  USES obd_signals
  USES_PRIVATELY Boost::headers fmt::fmt
)
