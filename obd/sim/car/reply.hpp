#pragma once

#include <cstdint>

#include "core/base/time.hpp"
#include "obd/protocol/bus/bytes.hpp"

namespace obd::sim {

/// The CAN id on which an ECU answers; on the older buses, its address byte.
using Address = std::uint32_t;

struct Reply {
  Address from{};
  /// When the ECU is ready to send it.
  base::Time time{};
  Bytes message;
};

}  // namespace obd::sim
