#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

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

/// ISO 15765-2's extended addressing, in which each frame starts with the address of its receiver.
struct ExtendedAddressing {
  static constexpr std::uint8_t usual_tester = 0xF1;

  std::uint8_t ecu = 0;
  std::uint8_t tester = usual_tester;

  auto operator<=>(const ExtendedAddressing&) const = default;
};

/// Where one ECU listens and answers on CAN.
struct EcuAddress {
  CanId request;
  /// Absent: it is not known, and whichever diagnostic id answers is believed.
  std::optional<CanId> reply;
  std::optional<ExtendedAddressing> extended;
  /// An adapter must be told how to send flow control, even if the ids are the standard's.
  bool explicit_flow_control = false;

  /// With the reply id that ISO 15765-4 pairs with the request id, if it has one.
  static EcuAddress standard(CanId request) {
    return {request,
            is_physical_request(request) ? std::optional(reply_id_for(request)) : std::nullopt};
  }
  bool is_standard() const {
    return is_physical_request(request) && reply == reply_id_for(request) && !extended;
  }
  bool may_answer_on(CanId id) const;
  /// The first byte of the frames to it, and of those from it.
  std::optional<std::uint8_t> ecu_byte() const {
    return extended ? std::optional(extended->ecu) : std::nullopt;
  }
  std::optional<std::uint8_t> tester_byte() const {
    return extended ? std::optional(extended->tester) : std::nullopt;
  }

  auto operator<=>(const EcuAddress&) const = default;
};

/// Whether it lies in the ranges that makers keep for diagnosis. A frame on any other id could be
/// taken for one of the car's own messages.
bool is_diagnostic(const EcuAddress& ecu);

/// Those ranges, for a message.
inline constexpr std::string_view diagnostic_ranges =
    "requests go to 700-7E7, 7F0-7FF, 1xDAxxFx or 17FCxxxx, or with an extended address to 6F1 or "
    "a maker's own id, and replies come from 600-7FF or 1xxxxxxx in the same width";

}  // namespace obd
