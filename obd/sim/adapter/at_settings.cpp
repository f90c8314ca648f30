#include "obd/sim/adapter/at_settings.hpp"

#include <algorithm>
#include <array>

#include "obd/protocol/bus/bytes.hpp"

namespace obd::sim {
namespace {

using namespace std::chrono_literals;

struct Switch {
  std::string_view name;
  bool AtSettings::* setting;
};

constexpr auto switches = std::to_array<Switch>({
    {"E", &AtSettings::echo},
    {"L", &AtSettings::linefeeds},
    {"H", &AtSettings::headers},
    {"S", &AtSettings::spaces},
    {"CAF", &AtSettings::formatting},
    {"CFC", &AtSettings::flow_control},
    {"FCSM", &AtSettings::own_flow_control},
});

/// Accepted, with nothing in the simulation for them to change.
constexpr auto harmless = std::to_array<std::string_view>(
    {"AL", "NL", "M0", "M1", "R1", "D0", "V0", "FE", "CSM0", "CSM1", "KW0", "KW1"});

/// The hex digits that follow `name`, if their number is one of `lengths`.
std::optional<std::uint32_t> argument(std::string_view command, std::string_view name,
                                      std::initializer_list<std::size_t> lengths) {
  if (!command.starts_with(name) ||
      std::ranges::find(lengths, command.size() - name.size()) == lengths.end()) {
    return std::nullopt;
  }
  return hex_number(command.substr(name.size()));
}

bool change_switch(AtSettings& settings, std::string_view command) {
  for (const Switch& candidate : switches) {
    const std::optional<std::uint32_t> value = argument(command, candidate.name, {1});
    if (value && *value <= 1) {
      settings.*candidate.setting = *value == 1;
      return true;
    }
  }
  return false;
}

bool change_timing(AtSettings& settings, std::string_view command) {
  if (const auto mode = argument(command, "AT", {1}); mode && *mode <= 2) {
    settings.adaptive_timing = *mode;
  } else if (const auto timeout = argument(command, "ST", {2})) {
    settings.timeout = *timeout == 0 ? AtSettings::usual_timeout : *timeout * 4ms;
  } else if (const auto period = argument(command, "SW", {2})) {
    settings.keep_alive = *period * 20ms;
  } else {
    return false;
  }
  return true;
}

/// ATCRA, where an X stands for any digit.
bool change_receive_address(AtSettings& settings, std::string_view digits) {
  if (!digits.empty() && digits.size() != 3 && digits.size() != 8) {
    return false;
  }
  std::uint32_t filter = 0;
  std::uint32_t mask = 0;
  for (const char digit : digits) {
    const std::optional<std::uint32_t> value = hex_number({&digit, 1});
    if (!value && digit != 'X') {
      return false;
    }
    filter = (filter << 4U) | value.value_or(0);
    mask = (mask << 4U) | (value ? 0xFU : 0U);
  }
  settings.filter = filter;
  settings.mask = mask;
  return true;
}

bool change_addressing(AtSettings& settings, std::string_view command) {
  if (command == "AR" || command.starts_with("CRA")) {
    return change_receive_address(settings, command == "AR" ? "" : command.substr(3));
  }
  if (const auto header = argument(command, "SH", {3, 6, 8})) {
    settings.header = *header & 0xFFFFFFU;
  } else if (const auto priority = argument(command, "CP", {2})) {
    settings.priority = *priority & 0x1FU;
  } else if (const auto address = argument(command, "CEA", {0, 2})) {
    settings.extended_address =
        command == "CEA" ? std::nullopt : std::optional(static_cast<std::uint8_t>(*address));
  } else if (const auto tester = argument(command, "TA", {2})) {
    settings.tester_address = static_cast<std::uint8_t>(*tester);
  } else if (const auto filter = argument(command, "CF", {3, 8})) {
    settings.filter = *filter;
  } else if (const auto mask = argument(command, "CM", {3, 8})) {
    settings.mask = *mask;
  } else if (const auto id = argument(command, "FCSH", {3, 8})) {
    settings.flow_control_header = id;
  } else {
    return argument(command, "FCSD", {2, 4, 6, 8}).has_value();
  }
  return true;
}

}  // namespace

bool change_setting(AtSettings& settings, std::string_view command) {
  return change_switch(settings, command) || change_timing(settings, command) ||
         change_addressing(settings, command) ||
         std::ranges::find(harmless, command) != harmless.end();
}

}  // namespace obd::sim
