#include "obd/elm327/settings.hpp"

#include <utility>

namespace obd::elm327 {

std::string_view command_name(Setting setting) {
  constexpr std::array names{"ATE",    "ATL",    "ATH",    "ATS",  "ATM",  "ATTP",  "ATSP",
                             "ATSP",   "ATSW",   "ATCP",   "ATTA", "ATSH", "ATCEA", "ATCRA",
                             "ATFCSH", "ATFCSD", "ATFCSM", "ATST", "ATAT"};
  static_assert(names.size() == static_cast<std::size_t>(Setting::adaptive_timing) + 1);
  return names.at(static_cast<std::size_t>(setting));
}

std::string command_text(Setting setting, std::string_view argument) {
  // A bare ATCRA would do the same, but only from version 1.4b on.
  if (setting == Setting::receive_filter && argument.empty()) {
    return "ATAR";
  }
  return std::string(command_name(setting)).append(argument);
}

bool Settings::needs_sending(Setting setting, std::string_view argument) const {
  return !is_unknown(setting) && state(setting).argument != argument;
}

void Settings::note_taken(Setting setting, std::string argument) {
  state(setting) = {.argument = std::move(argument), .has_worked = true};
}

void Settings::note_refused(Setting setting) {
  forget(setting);
  state(setting).unknown = !state(setting).has_worked;
}

void Settings::forget_all() {
  for (State& known : states_) {
    known.argument.reset();
  }
}

void Settings::note_reset() {
  forget_all();
  for (State& known : states_) {
    known.changed = false;
  }
}

void Settings::start_afresh() {
  for (State& known : states_) {
    known = {.changed = known.changed};
  }
}

}  // namespace obd::elm327
