#pragma once

#include <optional>
#include <string_view>

#include "obd/protocol/bus/can_frame.hpp"

namespace app::traces {

struct CandumpLine {
  /// What stands between the brackets; empty if candump was not asked for times.
  std::string_view time;
  /// Nothing for remote, error and CAN FD frames, which carry no OBD reply.
  std::optional<obd::CanFrame> frame;
};

/// Reads a line of candump's log, "(1700000000.25) can0 7E8#03410D32", or of its screen output,
/// "(1700000000.25)  can0  7E8   [4]  03 41 0D 32". Nothing for any other line.
std::optional<CandumpLine> parse_candump_line(std::string_view line);

}  // namespace app::traces
