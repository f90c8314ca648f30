#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string>

#include "obd/protocol/bus/bytes.hpp"

namespace obd {

struct CanId {
  std::uint32_t value = 0;
  /// 29 bits rather than 11.
  bool extended = false;

  auto operator<=>(const CanId&) const = default;
};

/// A classic CAN data frame.
struct CanFrame {
  CanId id;
  std::uint8_t size = 0;
  std::array<std::uint8_t, 8> data{};

  ByteView bytes() const { return {data.data(), size}; }
  bool operator==(const CanFrame&) const = default;
};

/// The id that addresses every emissions ECU at once (ISO 15765-4).
constexpr CanId functional_id(bool extended) {
  return {.value = extended ? 0x18DB33F1U : 0x7DFU, .extended = extended};
}

/// 7E0 to 7E7, or 18DAxxF1: one ECU, addressed by the tester.
bool is_physical_request(CanId id);

/// 7E8 to 7EF, or 18DAF1xx: an ECU answering the tester.
bool is_reply(CanId id);

/// The id on which the ECU that answers on `reply` listens.
CanId request_id_for(CanId reply);

/// The id on which the ECU that listens on `request` answers.
CanId reply_id_for(CanId request);

/// "7E8" or "18DAF110".
std::string to_string(CanId id);

/// As can-utils write it: "7DF#02010C0000000000".
std::string to_string(const CanFrame& frame);

}  // namespace obd
