#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/descriptor.hpp"
#include "obd/protocol/bus/can_frame.hpp"
#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// Some ten hours of dialogue. Then the file becomes FILE.1, so a forgotten log fills no disk.
inline constexpr std::uintmax_t max_wire_log_bytes = std::uintmax_t{64} << 20U;

/// The raw dialogue with the adapter or the bus, for bug reports. A failure to write is ignored:
/// the log must not stop the monitor.
class WireLog {
 public:
  enum class Direction : char { sent = '>', received = '<' };

  /// Appends to `path`; an empty one logs nothing. Throws std::runtime_error.
  explicit WireLog(std::string path, std::uintmax_t max_bytes = max_wire_log_bytes);

  /// As `12.345678 > 010C1\r`, with C's escapes for all that is not plain text.
  void text(Time time, Direction direction, std::string_view bytes);
  /// As `candump -l` writes it, with the wall clock.
  void frame(std::string_view interface, const CanFrame& frame);

 private:
  void write(const std::string& line);

  std::string path_;
  std::uintmax_t max_bytes_;
  base::Descriptor file_;
};

}  // namespace obd
