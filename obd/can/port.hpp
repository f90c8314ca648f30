#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "obd/can/interface.hpp"
#include "obd/can/socket.hpp"

namespace obd::can {

/// A CAN interface as the driver needs it. No call blocks; any but close() may throw Error.
class Port {
 public:
  virtual ~Port() = default;

  virtual std::string name() const = 0;
  virtual InterfaceStatus open() = 0;
  virtual void close() = 0;

  /// Sets the interface up afresh, which also drops the frames that wait to be sent.
  /// False if the controller has no such mode, and stays down.
  virtual bool start(std::uint32_t bitrate, Mode mode) = 0;
  /// Takes the interface down. Nothing is received until it is started.
  virtual void stop() = 0;
  /// Leaves bus-off.
  virtual void restart() = 0;

  /// The controller's own count, if it tells.
  virtual std::optional<unsigned> receive_errors() = 0;

  virtual void set_filter(Filter filter) = 0;
  /// False if the queue is full.
  virtual bool send(const CanFrame& frame) = 0;
  virtual std::optional<Input> receive() = 0;
};

}  // namespace obd::can
