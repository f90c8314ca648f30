#pragma once

#include <optional>

#include "obd/loop/asio_loop.hpp"

namespace obd {

/// A simulated drive's time. It moves only from one source's deadline to the next, so a run is the
/// same at any pace; the pace only holds it back.
class VirtualLoop final : public Loop {
 public:
  /// `pace` is in simulated seconds to a real one; without it nothing holds the time back.
  explicit VirtualLoop(std::optional<double> pace = std::nullopt, Time end = never)
      : pace_(pace), end_(end) {}

  Time now() const override { return now_; }
  bool is_virtual() const override { return !pace_; }
  void interrupt() override { real_.interrupt(); }

  /// For a real port beside the simulation, which needs a pace. Its input then moves the time too.
  AsioLoop& real() {
    has_ports_ = true;
    return real_;
  }

 private:
  Woken sleep(Time until) override;
  /// Moves the time on as the pace allows, and stops short at an interrupt or a port's input.
  Woken keep_pace(Time until);

  AsioLoop real_;
  std::optional<double> pace_;
  Time end_;
  Time now_{};
  bool has_ports_ = false;
};

}  // namespace obd
