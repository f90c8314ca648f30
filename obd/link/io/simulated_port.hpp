#pragma once

#include <optional>
#include <string>

#include "obd/link/io/wire_log.hpp"
#include "obd/loop/loop.hpp"
#include "obd/protocol/transport/byte_port.hpp"
#include "obd/sim/adapter/adapter.hpp"

namespace obd {

/// A simulated adapter in this process. As a source it only tells the loop when it has more to say.
class SimulatedPort final : public BytePort, public Source {
 public:
  /// The loop and the log must outlive it.
  SimulatedPort(const Loop& loop, WireLog& log, const sim::Setup& setup)
      : loop_(loop), log_(log), setup_(setup), adapter_(sim::make_adapter(setup)) {}

  Time deadline() const override { return open_ ? adapter_->next_event().value_or(never) : never; }
  void advance(Time /*now*/) override {}
  bool has_events() const override { return false; }

  std::string name() const override { return "the simulator"; }
  void open() override;
  bool is_open() const override { return open_; }
  std::optional<DeviceError> error() const override { return error_; }
  void close() override;
  bool has_baud_rate() const override { return true; }
  void set_baud_rate(unsigned baud) override { adapter_->set_host_baud(baud); }
  void write(std::string_view bytes) override;
  std::string read() override;
  std::optional<Time> longest_delivery() const override { return delivery_; }

 private:
  const Loop& loop_;
  WireLog& log_;
  sim::Setup setup_;
  std::unique_ptr<sim::Adapter> adapter_;
  bool open_ = false;
  std::optional<DeviceError> error_;
  Time delivery_{};
};

}  // namespace obd
