#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "obd/sim/drive/drive.hpp"

namespace obd::sim {

/// What can be wrong with an adapter, its link or the car. fault_table() says what each does.
enum class Fault : std::uint8_t {
  late_prompt,
  banner_junk,
  fast_baud,
  clone_text,
  modem,
  try_hangs,
  linefeed_aborts,
  stopped,
  internal_error,
  slow_search,
  no_repeat,
  echo,
  no_count,
  strict_count,
  ignored_count,
  padding,
  headers_on,
  no_checksum,
  can_error,
  bus_init_error,
  refusing_ecu,
  pending,
  duplicate,
  unasked,
  split_bitmaps,
  odd_addresses,
  slow_ecu,
  small_batches,
  first_pid_only,
  strict_gap,
  wrong_pid,
  wrong_voltage,
  hang_up,
  speed_255,
  rescaled,
  flow_control_id,
  no_ack,
  touchy,
  stays_awake,
  dc_dc,
  charger,
  smart_alternator,
  brown_out,
  unplug,
  half_open,
  silent_ecu,
  ignition_off,
  warning_lamp,
  dead_pid,
  lost_reply,
  lost_frame,
  rx_error,
  buffer_full,
  nul_bytes,
  few_commands,
  no_search,
  slow_link,
  reset_hangs_up,
  chatter,
  busy,
  short_pid,
  gearbox_lamp,
  cut_codes,
  refused_codes,
  wrong_bitrate,
  no_fix,
  pending_code,
};

inline constexpr std::size_t fault_count = static_cast<std::size_t>(Fault::pending_code) + 1;

/// A stretch of the drive's time.
struct Period {
  Time from{};
  /// Not included.
  Time until = Time::max();
};

struct FaultInfo {
  Fault fault;
  /// As `--fault` takes it.
  std::string_view name;
  /// The field report that it plays, as "F11"; may be empty.
  std::string_view report;
  std::string_view description;
  /// When it strikes unless the user says otherwise.
  Period usual{};
  /// It is part of how the car or the adapter is built, so it cannot come and go.
  bool permanent = false;
};

/// In the order of Fault.
std::span<const FaultInfo> fault_table();
/// By name or report, in any letter case. Null if there is none.
const FaultInfo* find_fault(std::string_view name);

/// When each fault is in force.
class Faults {
 public:
  /// For its usual period.
  void add(Fault fault);
  void add(Fault fault, Period period);

  /// The period of the fault that holds `time`.
  std::optional<Period> current(Fault fault, Time time) const;
  /// Sorted and disjoint.
  std::span<const Period> periods(Fault fault) const {
    return periods_.at(static_cast<std::size_t>(fault));
  }

 private:
  std::array<std::vector<Period>, fault_count> periods_;
};

}  // namespace obd::sim
