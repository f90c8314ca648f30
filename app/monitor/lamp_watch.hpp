#pragma once

#include "app/records/record.hpp"
#include "obd/link/link.hpp"

namespace app {

/// Follows the car's warning lamp, and reports the trouble codes and the freeze frame when it
/// comes on. A list that could not be read is reported as such, and tried again.
class LampWatch {
 public:
  /// `budget` is the run's, of which the lamp takes a hundredth at most.
  LampWatch(obd::Link& link, Sink& sink, double budget);

  /// When the lamp should be looked at, unless the rules have had it read by then.
  Time due() const { return due_; }
  /// The car is online. The rules' inputs go first, so the first look waits a little.
  void restart(Time now) { due_ = now + period_ / 5; }
  void asked(Time now) { due_ = now + period_; }
  void seen(Time now, bool lamp_on);
  void diagnosed(Time now, const obd::Diagnosis& found);

 private:
  enum class State { off, reading_codes, codes_unread, reported };

  obd::Link& link_;
  Sink& sink_;
  Time period_;
  Time due_{};
  State state_ = State::off;
  int failed_reads_ = 0;
  /// As last published since the lamp came on.
  std::string summary_;
};

}  // namespace app
