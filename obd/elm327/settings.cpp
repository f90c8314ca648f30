#include "obd/elm327/settings.hpp"

#include <utility>

namespace obd::elm327 {

std::string_view command_name(Setting setting) {
  switch (setting) {
    case Setting::echo:
      return "ATE";
    case Setting::line_feeds:
      return "ATL";
    case Setting::headers:
      return "ATH";
    case Setting::spaces:
      return "ATS";
    case Setting::memory:
      return "ATM";
    case Setting::protocol:
      return "ATTP";
    case Setting::automatic_protocol:
      return "ATSP";
    case Setting::keep_alive:
      return "ATSW";
    case Setting::header:
      return "ATSH";
    case Setting::timeout:
      return "ATST";
    case Setting::adaptive_timing:
      break;
  }
  return "ATAT";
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

}  // namespace obd::elm327
