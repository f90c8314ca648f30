#pragma once

#include <memory>

#include "obd/loop/loop.hpp"

namespace boost::asio {
class io_context;  // NOLINT(readability-identifier-naming): Boost's name.
}

namespace obd {

/// Real time, from 0 at construction, and the Asio loop that the ports wait on.
class AsioLoop final : public Loop {
 public:
  AsioLoop();
  ~AsioLoop() override;

  Time now() const override;
  bool is_virtual() const override { return false; }
  Woken sleep(Time until) override;
  void interrupt() override;

  /// Whether interrupt() has been called since it was last reported. Costs no system call.
  bool take_interrupt();

  boost::asio::io_context& context();
  /// For a port's handler: ends the current sleep().
  void notify();

 private:
  struct State;

  void await_interrupt();

  std::unique_ptr<State> state_;
};

}  // namespace obd
