#include "obd/signals/pid.hpp"

#include <fmt/core.h>

#include "core/base/text.hpp"

namespace obd {

std::string to_string(Pid pid) {
  return fmt::format("0x{:0{}X}", pid.number, pid.is_standard() ? 2 : 4);
}

std::optional<Pid> parse_pid(std::string_view text) {
  if (text.starts_with("0x") || text.starts_with("0X")) {
    text.remove_prefix(2);
  }
  const auto number = base::parse_number<std::uint16_t>(text, 16);
  const std::uint8_t service = text.size() > 2 ? Pid::data_by_identifier : Pid::current_data;
  return number ? std::optional(Pid{*number, service}) : std::nullopt;
}

}  // namespace obd
