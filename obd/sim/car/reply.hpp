#pragma once

#include <cstdint>

#include "core/base/time.hpp"
#include "obd/protocol/bus/bytes.hpp"
#include "obd/signals/ecu_address.hpp"

namespace obd::sim {

/// The CAN id on which an ECU answers; on the older buses, its address byte.
using Address = std::uint32_t;

/// Where a profile leaves it open, the simulated ECU answers as most do, 8 above the request.
inline Address answering_address(const EcuAddress& ecu) {
  return ecu.reply.value_or(reply_id_for(ecu.request)).value;
}

struct Reply {
  Address from{};
  /// When the ECU is ready to send it.
  base::Time time{};
  Bytes message;
};

}  // namespace obd::sim
