#pragma once

#include <compare>
#include <cstdint>
#include <string>

namespace obd {

/// A diagnostic trouble code of SAE J2012, as its two bytes on the wire.
struct TroubleCode {
  std::uint16_t bits{};

  friend constexpr auto operator<=>(const TroubleCode&, const TroubleCode&) = default;
};

/// As "P0301".
std::string to_string(TroubleCode code);

}  // namespace obd
