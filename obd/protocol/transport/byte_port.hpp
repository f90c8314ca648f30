#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "obd/protocol/transport/transport.hpp"

namespace obd {

/// The stream of bytes to an adapter or a receiver. No call blocks.
class BytePort {
 public:
  virtual ~BytePort() = default;

  /// The device or address, for messages.
  virtual std::string name() const = 0;

  /// Starts opening. Sooner or later is_open() or error() tells the outcome.
  virtual void open() = 0;
  virtual bool is_open() const = 0;
  /// Why opening, reading or writing has failed. It lasts until close().
  virtual std::optional<DeviceError> error() const = 0;
  virtual void close() = 0;
  /// How long to wait for that outcome, and what to say if it does not come.
  virtual Time longest_opening() const { return std::chrono::seconds(10); }
  virtual std::string explain_stall() const {
    return name() + " does not answer; check the address, and the adapter's network";
  }

  virtual bool has_baud_rate() const = 0;
  virtual void set_baud_rate(unsigned baud) = 0;

  virtual void write(std::string_view bytes) = 0;
  /// What has arrived since the last call.
  virtual std::string read() = 0;

  /// The longest that a request takes from write() to a CAN bus. Only a simulation can know.
  virtual std::optional<Time> longest_delivery() const { return std::nullopt; }
};

}  // namespace obd
