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

 private:
  Woken sleep(Time until) override;
  /// False if interrupted.
  bool keep_pace(Time until);

  AsioLoop real_;
  std::optional<double> pace_;
  Time end_;
  Time now_{};
};

}  // namespace obd
