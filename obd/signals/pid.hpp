#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace obd {

/// What a request names: a PID of service 01, a maker's local identifier of service 21, or a 16-bit
/// data identifier of service 22.
struct Pid {
  static constexpr std::uint8_t current_data = 0x01;
  static constexpr std::uint8_t data_by_local_identifier = 0x21;
  static constexpr std::uint8_t data_by_identifier = 0x22;

  std::uint16_t number{};
  std::uint8_t service = current_data;

  constexpr bool is_standard() const { return service == current_data; }
  /// One of 00, 20, 40..., which list the 32 PIDs after them.
  constexpr bool is_bitmap() const { return is_standard() && number % 0x20 == 0; }
  friend constexpr auto operator<=>(const Pid&, const Pid&) = default;
};

/// "0x0C", four digits for a data identifier as in "0x1E1C", and "21:01" for a local identifier.
std::string to_string(Pid pid);
/// Reads what to_string() writes. The digits are hexadecimal with or without the "0x".
std::optional<Pid> parse_pid(std::string_view text);

}  // namespace obd
