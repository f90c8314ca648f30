#include "obd/signals/pid.hpp"

#include <charconv>

#include <fmt/core.h>

namespace obd {

std::string to_string(Pid pid) {
  return fmt::format("0x{:0{}X}", pid.number, pid.is_standard() ? 2 : 4);
}

std::optional<Pid> parse_pid(std::string_view text) {
  if (text.starts_with("0x") || text.starts_with("0X")) {
    text.remove_prefix(2);
  }
  Pid pid;
  const char* const end = std::to_address(text.end());
  const auto [stop, error] = std::from_chars(std::to_address(text.begin()), end, pid.number, 16);
  if (error != std::errc{} || stop != end) {
    return std::nullopt;
  }
  if (text.size() > 2) {
    pid.service = Pid::data_by_identifier;
  }
  return pid;
}

}  // namespace obd
