#include "obd/signals/trouble_code.hpp"

#include <string_view>

#include <fmt/core.h>

#include "core/base/text.hpp"

namespace obd {

std::string to_string(TroubleCode code) {
  // Powertrain, chassis, body, network.
  constexpr std::string_view systems = "PCBU";
  return fmt::format("{}{:04X}", systems[code.bits >> 14U], code.bits & 0x3FFFU);
}

std::optional<TroubleCode> parse_trouble_code(std::string_view text) {
  if (text.size() != 5) {
    return std::nullopt;
  }
  const std::size_t system = std::string_view("pcbu").find(base::lower(text).front());
  const auto number = base::parse_number<std::uint16_t>(text.substr(1), 16);
  if (system == std::string_view::npos || !number || *number > 0x3FFF) {
    return std::nullopt;
  }
  return TroubleCode{static_cast<std::uint16_t>(system << 14U | *number)};
}

}  // namespace obd
