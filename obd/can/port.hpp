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
  virtual void start(std::uint32_t bitrate, Mode mode) = 0;
  virtual void stop() = 0;
  /// Leaves bus-off.
  virtual void restart() = 0;

  virtual void set_filter(Filter filter) = 0;
  /// False if the queue is full.
  virtual bool send(const CanFrame& frame) = 0;
  virtual std::optional<Input> receive() = 0;
};

}  // namespace obd::can
