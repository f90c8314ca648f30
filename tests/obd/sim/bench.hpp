#pragma once

#include <algorithm>

#include "obd/sim/adapter/elm327.hpp"

namespace obd::sim::test {

using namespace std::chrono_literals;

/// A car that cruises for an hour: 100 km/h (64), 2,000 rpm (1F40), 90 °C (82).
inline Drive cruise() {
  Drive drive;
  drive.add("speed", 0s, 100);
  drive.add("rpm", 0s, 2000);
  drive.add("coolant_temp", 0s, 90);
  drive.add("intake_pressure", 0s, 80);
  drive.add("throttle", 0s, 20);
  drive.add("short_fuel_trim_1", 0s, 0);
  drive.extend_to(1h);
  return drive;
}

inline Setup setup_with(std::initializer_list<std::string_view> traits, Drive drive = cruise()) {
  Setup setup{.drive = std::make_shared<Drive>(std::move(drive))};
  for (const std::string_view trait : traits) {
    find_trait(trait)->apply(setup.car);
  }
  return setup;
}

/// A person typing at a simulated adapter, in virtual time.
class Terminal {
 public:
  explicit Terminal(const Setup& setup, double drive_speed = 1) : adapter(setup, drive_speed) {}

  /// Everything up to the prompt, or all that comes within 20 s.
  std::string type(std::string_view bytes) {
    const Time start = now;
    adapter.receive(bytes, now);
    std::string text;
    while (text.find('>') == std::string::npos && now < start + 20s) {
      now = std::clamp(adapter.next_event().value_or(Time::max()), now, start + 20s);
      text += adapter.transmit(now);
    }
    took = now - start;
    return text;
  }

  /// The reply's lines, joined by "|".
  std::string ask(const std::string& command) {
    std::string text = type(command + "\r");
    text.erase(text.find_last_not_of("\r> ") + 1);
    for (auto at = text.find('\r'); at != std::string::npos; at = text.find('\r')) {
      const bool spaced = at > 0 && text[at - 1] == ' ';
      text.replace(spaced ? at - 1 : at, spaced ? 2 : 1, "|");
    }
    return text;
  }

  /// Echo off, headers on, and the protocol found.
  void start() {
    ask("ATE0");
    ask("ATH1");
    ask("0100");
  }

  std::string wait_until(Time time) {
    now = time;
    return adapter.transmit(now);
  }

  Elm327 adapter;
  Time now{};
  /// By the latest command.
  Time took{};
};

}  // namespace obd::sim::test
