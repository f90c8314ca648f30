#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace obd {

/// The nine OBD-II protocols, numbered as an ELM327 numbers them.
enum class Protocol {
  j1850_pwm = 1,
  j1850_vpw,
  iso9141,
  kwp_slow_init,
  kwp_fast_init,
  can_11bit_500k,
  can_29bit_500k,
  can_11bit_250k,
  can_29bit_250k,
};

constexpr bool is_j1850(Protocol protocol) {
  return protocol <= Protocol::j1850_vpw;
}

constexpr bool is_kwp(Protocol protocol) {
  return protocol == Protocol::kwp_slow_init || protocol == Protocol::kwp_fast_init;
}

constexpr bool is_k_line(Protocol protocol) {
  return protocol == Protocol::iso9141 || is_kwp(protocol);
}

constexpr bool is_can(Protocol protocol) {
  return protocol >= Protocol::can_11bit_500k;
}

constexpr bool has_extended_ids(Protocol protocol) {
  return protocol == Protocol::can_29bit_500k || protocol == Protocol::can_29bit_250k;
}

/// The protocol of CAN at the same bitrate that has ids of this width.
constexpr Protocol with_id_width(Protocol protocol, bool extended) {
  if (protocol >= Protocol::can_11bit_250k) {
    return extended ? Protocol::can_29bit_250k : Protocol::can_11bit_250k;
  }
  return extended ? Protocol::can_29bit_500k : Protocol::can_11bit_500k;
}

/// Nothing outside 1 to 9.
std::optional<Protocol> protocol_numbered(int number);

/// As "ISO 15765-4 (CAN 11/500)".
std::string_view name(Protocol protocol);

/// The silence that the bus needs between a reply and the next request.
std::chrono::nanoseconds minimum_gap(Protocol protocol);

}  // namespace obd
