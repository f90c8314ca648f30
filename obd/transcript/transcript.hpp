#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "obd/protocol/bus/can_frame.hpp"
#include "obd/protocol/services/exchange.hpp"

namespace obd {

/// One line of a wire log or of a report.
struct WireEntry {
  enum class Kind : char {
    sent = '>',
    received = '<',
    /// `bytes` is a CAN frame as can-utils write it, whichever way it went.
    frame = '=',
    hang_up = '!',
  };

  Time time{};
  Kind kind = Kind::sent;
  std::string bytes;

  bool operator==(const WireEntry&) const = default;
};

/// The dialogue with an adapter or a bus.
using Transcript = std::vector<WireEntry>;

/// The first line of a report. Lines that start with # are for people, and the others are entries.
inline constexpr std::string_view report_heading = "# obdmon scan report, format 1";
/// A scan that goes well takes a hundredth of this.
inline constexpr std::size_t max_report_bytes = 4'000'000;

/// what() is "line: cause".
class ReportError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// As "12.345678".
std::string in_seconds(Time time);
/// As `12.345678 > 010C1\r` and a line end, with C's escapes for all that is not plain text.
std::string to_line(const WireEntry& entry);
/// Throws ReportError.
Transcript parse_report(std::string_view text);

/// Nothing unless the entry is a frame.
std::optional<CanFrame> frame_of(const WireEntry& entry);

}  // namespace obd
