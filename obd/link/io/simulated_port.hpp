#pragma once

#include <optional>
#include <string>

#include "obd/elm327/port.hpp"
#include "obd/link/io/event_loop.hpp"
#include "obd/link/io/wire_log.hpp"
#include "obd/sim/adapter/elm327.hpp"

namespace obd {

/// A simulated adapter in this process, and the drive's time. That time moves only inside wait(),
/// from event to event, so a run is the same at any pace; the pace only holds it back.
class SimulatedPort final : public elm327::Port, public Clock {
 public:
  /// The loop and the log must outlive it.
  SimulatedPort(EventLoop& loop, WireLog& log, sim::Setup setup);

  Time now() const override { return now_; }
  bool is_virtual() const override { return !setup_.pace; }
  Woken wait(Time until) override;
  void interrupt() override { loop_.interrupt(); }

  std::string name() const override { return "the simulator"; }
  void open() override;
  bool is_open() const override { return open_; }
  std::optional<DeviceError> error() const override { return error_; }
  void close() override;
  bool has_baud_rate() const override { return true; }
  void set_baud_rate(unsigned baud) override { adapter_.set_host_baud(baud); }
  void write(std::string_view bytes) override;
  std::string read() override;
  std::optional<Time> longest_delivery() const override { return delivery_; }

 private:
  /// False if interrupted.
  bool keep_pace(Time until);

  EventLoop& loop_;
  WireLog& log_;
  sim::Setup setup_;
  sim::Elm327 adapter_;
  Time end_;
  Time now_{};
  bool open_ = false;
  std::optional<DeviceError> error_;
  Time delivery_{};
};

}  // namespace obd
