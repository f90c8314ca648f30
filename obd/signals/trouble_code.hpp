#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace obd {

/// A diagnostic trouble code of SAE J2012, as its two bytes on the wire.
struct TroubleCode {
  std::uint16_t bits{};

  friend constexpr auto operator<=>(const TroubleCode&, const TroubleCode&) = default;
};

/// As "P0301".
std::string to_string(TroubleCode code);
/// Reads that form in either letter case.
std::optional<TroubleCode> parse_trouble_code(std::string_view text);

}  // namespace obd
