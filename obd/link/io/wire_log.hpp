#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "core/base/descriptor.hpp"
#include "obd/transcript/transcript.hpp"

namespace obd {

/// Some ten hours of dialogue. Then the file becomes FILE.1, so a forgotten log fills no disk.
inline constexpr std::uintmax_t max_wire_log_bytes = std::uintmax_t{64} << 20U;

/// The raw dialogue with the adapter or the bus, for bug reports. A failure to write is ignored:
/// the log must not stop the monitor.
class WireLog {
 public:
  /// Appends to `path`; an empty one logs nothing. Throws std::runtime_error.
  explicit WireLog(std::string path, std::uintmax_t max_bytes = max_wire_log_bytes);

  /// It is given every entry, with or without a file.
  std::function<void(const WireEntry&)> listener;

  void text(Time time, WireEntry::Kind direction, std::string_view bytes);
  /// The file has it as `candump -l` writes it, with the wall clock.
  void frame(Time time, std::string_view interface, const CanFrame& frame);
  void hang_up(Time time) const;

 private:
  void write(const std::string& line);

  std::string path_;
  std::uintmax_t max_bytes_;
  base::Descriptor file_;
};

}  // namespace obd
