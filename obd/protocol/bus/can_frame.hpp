#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string>

#include "obd/protocol/bus/bytes.hpp"
#include "obd/signals/ecu_address.hpp"

namespace obd {

/// A classic CAN data frame.
struct CanFrame {
  CanId id;
  std::uint8_t size = 0;
  std::array<std::uint8_t, 8> data{};

  ByteView bytes() const { return {data.data(), size}; }
  bool operator==(const CanFrame&) const = default;
};

/// "7E8" or "18DAF110".
std::string to_string(CanId id);

/// As can-utils write it: "7DF#02010C0000000000".
std::string to_string(const CanFrame& frame);

}  // namespace obd
