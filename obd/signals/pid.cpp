#include "obd/signals/pid.hpp"

#include <fmt/core.h>

#include "core/base/text.hpp"

namespace obd {

std::string to_string(Pid pid) {
  if (pid.service == Pid::data_by_local_identifier) {
    return fmt::format("21:{:02X}", pid.number);
  }
  return fmt::format("0x{:0{}X}", pid.number, pid.is_standard() ? 2 : 4);
}

std::optional<Pid> parse_pid(std::string_view text) {
  if (base::consume(text, "21:")) {
    const auto local = base::parse_number<std::uint8_t>(text, 16);
    return local ? std::optional(Pid{*local, Pid::data_by_local_identifier}) : std::nullopt;
  }
  if (text.starts_with("0x") || text.starts_with("0X")) {
    text.remove_prefix(2);
  }
  const auto number = base::parse_number<std::uint16_t>(text, 16);
  const std::uint8_t service = text.size() > 2 ? Pid::data_by_identifier : Pid::current_data;
  return number ? std::optional(Pid{*number, service}) : std::nullopt;
}

}  // namespace obd
