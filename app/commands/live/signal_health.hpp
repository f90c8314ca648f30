#pragma once

#include "app/commands/live/wiring.hpp"
#include "app/records/record.hpp"

namespace app {

/// Says, once, when a signal stops reaching its rules, which rules that blinds, and when it is
/// back.
class SignalHealth {
 public:
  SignalHealth(const Rules& rules, const Wiring& wiring, Sink& sink);

  /// `cause` may be empty.
  void unsupported(Time now, obd::WantedIndex signal, std::string cause);
  /// The car has it, as itself or as an equivalent.
  void located(Time now, obd::WantedIndex signal, const obd::Signal& read_as);
  void stale(Time now, obd::WantedIndex signal, std::string detail);
  /// The scheduler finds it too old, and blames its own policy unless requests have been failing.
  void starved(Time now, obd::WantedIndex signal, const std::string& cause);
  /// It was asked for, and no valid reply came.
  void missed(obd::WantedIndex signal) { health_[signal].missed = true; }
  void sampled(Time now, obd::WantedIndex signal);
  /// Its PID was answered, but with "no value" or without this sensor.
  void answered_blank(Time now, obd::WantedIndex signal);

 private:
  struct Health {
    SignalState state = SignalState::online;
    /// The equivalent that is read in its place, and its PID, as last announced.
    std::string read_as;
    std::string pid;
    bool missed = false;
    /// The blank answers in a row, and the time of the first.
    std::uint64_t blanks = 0;
    Time first_blank{};
  };

  /// Whether it feeds nothing that the user has asked for.
  bool is_unused(obd::WantedIndex signal) const;
  void change(Time now, obd::WantedIndex signal, SignalState state, std::string detail);
  void publish(Time now, obd::WantedIndex signal, std::string detail);

  const Rules& rules_;
  const Wiring& wiring_;
  Sink& sink_;
  std::vector<Health> health_;
};

}  // namespace app
