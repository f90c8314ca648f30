#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace obd::elm327 {

enum class Setting {
  echo,
  line_feeds,
  headers,
  spaces,
  memory,
  protocol,
  automatic_protocol,
  stored_protocol,
  keep_alive,
  priority,
  tester_address,
  header,
  extended_address,
  receive_filter,
  flow_control_header,
  flow_control_data,
  flow_control_mode,
  timeout,
  adaptive_timing,
};

/// As "ATST".
std::string_view command_name(Setting setting);
/// The whole line.
std::string command_text(Setting setting, std::string_view argument);

/// What is known of an adapter's settings, so that only changes are sent.
class Settings {
 public:
  /// The adapter has refused it, and never taken it.
  bool is_unknown(Setting setting) const { return state(setting).unknown; }
  /// It has been sent since the last reset, and so may not be at its default.
  bool is_changed(Setting setting) const { return state(setting).changed; }
  bool needs_sending(Setting setting, std::string_view argument) const;

  void note_taken(Setting setting, std::string argument);
  void note_refused(Setting setting);

  /// What the adapter has now is in doubt.
  void forget(Setting setting) { state(setting).argument.reset(); }
  void forget_all();
  void note_sent(Setting setting) { state(setting).changed = true; }
  void note_reset();
  /// The adapter may be another, or the same one as it was left.
  void start_afresh();

 private:
  struct State {
    std::optional<std::string> argument;
    bool changed = false;
    bool has_worked = false;
    bool unknown = false;
  };

  State& state(Setting setting) { return states_.at(static_cast<std::size_t>(setting)); }
  const State& state(Setting setting) const {
    return states_.at(static_cast<std::size_t>(setting));
  }

  std::array<State, static_cast<std::size_t>(Setting::adaptive_timing) + 1> states_;
};

}  // namespace obd::elm327
