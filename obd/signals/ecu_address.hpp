#pragma once

#include <compare>
#include <cstdint>
#include <optional>

namespace obd {

struct CanId {
  std::uint32_t value = 0;
  /// 29 bits rather than 11.
  bool extended = false;

  /// In 11 bits if they hold it.
  static constexpr CanId of(std::uint32_t value) { return {value, value > 0x7FF}; }
  auto operator<=>(const CanId&) const = default;
};

/// The id that addresses every emissions ECU at once (ISO 15765-4).
constexpr CanId functional_id(bool extended) {
  return {.value = extended ? 0x18DB33F1U : 0x7DFU, .extended = extended};
}

/// 7E0 to 7E7, or 18DAxxF1: one ECU, addressed by the tester.
bool is_physical_request(CanId id);

/// A functional or a physical one.
bool is_request(CanId id);

/// 7E8 to 7EF, or 18DAF1xx: an ECU answering the tester.
bool is_reply(CanId id);

/// The id on which the ECU that answers on `reply` listens.
CanId request_id_for(CanId reply);

/// The id on which the ECU that listens on `request` answers.
CanId reply_id_for(CanId request);

/// Where one ECU listens and answers on CAN.
struct EcuAddress {
  CanId request;
  CanId reply;
  /// The first data byte of each frame, under ISO 15765-2's extended addressing.
  std::optional<std::uint8_t> extended_address;

  /// As ISO 15765-4 pairs the ids.
  static EcuAddress standard(CanId request) { return {request, reply_id_for(request)}; }
  bool is_standard() const { return is_physical_request(request) && *this == standard(request); }
  auto operator<=>(const EcuAddress&) const = default;
};

}  // namespace obd
