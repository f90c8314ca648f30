#include "obd/sim/fault.hpp"

#include <algorithm>

#include "core/base/text.hpp"

namespace obd::sim {
namespace {

using namespace std::chrono_literals;
using enum Fault;

constexpr Period always{};
constexpr Period outage{.from = 10s, .until = 20s};
constexpr bool permanent = true;

constexpr std::array<FaultInfo, fault_count> table{{
    {late_prompt, "late-prompt", "F01", "the prompt trails its reply by 30 ms"},
    {banner_junk, "banner-junk", "F02", "junk before the banner, and a second prompt after it"},
    {fast_baud, "fast-baud", "F03", "the serial port runs at 115200 baud", always, permanent},
    {clone_text, "clone-text", "F04", "a clone's line ends and extra text"},
    {modem, "modem", "F05", "the device is a modem, and never prompts"},
    {try_hangs, "try-hangs", "F06", "ATTPA0 hangs the adapter; other ATTP forms are refused"},
    {linefeed_aborts, "linefeed-aborts", "F07", "a line feed after a request aborts it"},
    {stopped, "stopped", "F08", "one request in 20 ends in STOPPED"},
    {internal_error, "internal-error", "F08", "one request in 100 ends in ERR93 and a reset"},
    {slow_search, "slow-search", "F09", "the protocol search takes 8 s longer"},
    {no_repeat, "no-repeat", "F10", "a lone carriage return gets no answer at all"},
    {echo, "echo", "F11", "echo stays on and runs into the reply"},
    {no_count, "no-count", "F12", "a request with a frame count gets NO DATA"},
    {strict_count, "strict-count", "F13", "a frame count of 0 is an error"},
    {ignored_count, "ignored-count", "F14", "the frame count is ignored"},
    {padding, "padding", "F15", "CAN padding is printed as data"},
    {headers_on, "headers-on", "F16", "headers cannot be switched off"},
    {no_checksum, "no-checksum", "F17", "K-line and J1850 checksums are not printed"},
    {can_error, "can-error", "F18", "one reply in 10 is CAN ERROR or cut short"},
    {bus_init_error, "bus-init-error", "F19", "opening the bus fails", {.until = 10s}},
    {refusing_ecu, "refusing-ecu", "F20", "a further ECU answers first, and refuses everything",
     always, permanent},
    {pending, "pending", "F21", "one answer in 6 follows a 'response pending'"},
    {duplicate, "duplicate", "F22", "one short reply in 4 comes twice"},
    {unasked, "unasked", "F23", "answers that nobody asked for come with the replies"},
    {split_bitmaps, "split-bitmaps", "F24", "only the second ECU has speed and ambient_temp",
     always, permanent},
    {odd_addresses, "odd-addresses", "F25", "the engine has an unusual address and answers last",
     always, permanent},
    {slow_ecu, "slow-ecu", "F26", "the ECUs take 400 ms"},
    {small_batches, "small-batches", "F27", "more than three PIDs in a request are refused"},
    {first_pid_only, "first-pid-only", "F28", "only the first PID of a request is answered"},
    {strict_gap, "strict-gap", "F29", "a request too soon after a reply is lost"},
    {wrong_pid, "wrong-pid", "F30", "one reply in 30 is for another PID"},
    {wrong_voltage, "wrong-voltage", "F31", "ATRV always reads 28.3 V"},
    {hang_up, "hang-up", "F32", "the port opens, but reads end-of-file", outage},
    {speed_255, "speed-255", "F33", "speed reads 255 at a standstill, and once in 50 on the move"},
    {rescaled, "rescaled", "F34", "PIDs 4F and 50 change the ranges of lambda, pressure and flow",
     always, permanent},
    {flow_control_id, "flow-control-id", "F35", "the ECUs want flow control on the functional id"},
    {no_ack, "no-ack", "F36", "no node acknowledges a CAN frame", outage},
    {touchy, "touchy", "F37", "an unsupported PID, or over 20 requests a second, lights the lamp"},
    {stays_awake, "stays-awake", "F38", "a parked car answers until it is left alone for 10 s"},
    {dc_dc, "dc-dc", "F39", "as stays-awake, and holds 13.8 V until left alone for 30 s"},
    {charger, "charger", "F40", "a charger lifts the parked car's voltage", {.from = 50s}},
    {smart_alternator, "smart-alternator", "F41", "the running engine gives only 12.5 V"},
    {brown_out, "brown-out", "", "the adapter resets: LV RESET", {.from = 10s, .until = 10500ms}},
    {unplug, "unplug", "", "the adapter is pulled out and put back", outage},
    {half_open, "half-open", "", "the connection dies without closing", outage},
    {silent_ecu, "silent-ecu", "", "the engine ECU stops answering", outage},
    {ignition_off, "ignition-off", "", "the car is parked", {.from = 20s, .until = 80s}},
    {warning_lamp, "warning-lamp", "", "the lamp is on, with codes", {.from = 10s}},
    {dead_pid, "dead-pid", "", "coolant_temp is advertised but never answered"},
    {lost_reply, "lost-reply", "", "one request in 10 gets no reply"},
    {lost_frame, "lost-frame", "", "one long CAN reply in 5 loses a frame"},
    {rx_error, "rx-error", "", "one line in 10 is corrupt, and marked so at its end"},
    {buffer_full, "buffer-full", "", "one reply in 10 breaks off with BUFFER FULL"},
    {nul_bytes, "nul-bytes", "", "NUL bytes are strewn into the output"},
    {few_commands, "few-commands", "", "a clone that refuses every optional AT command"},
    {no_search, "no-search", "F42", "the adapter starts on protocol 6, and has no search or ATTP",
     always, permanent},
    {slow_link, "slow-link", "F43", "the link behind the port takes 6 s to come up"},
    {reset_hangs_up, "reset-hangs-up", "F44", "ATZ drops the connection"},
    {chatter, "chatter", "F45", "lines of harmless text surround each reply"},
    {busy, "busy", "F46", "every PID but the bitmaps is refused as busy", outage},
    {short_pid, "short-pid", "F47", "rpm comes with one byte of its two", outage},
    {gearbox_lamp, "gearbox-lamp", "F48", "an ECU other than the engine's has the lamp on"},
    {cut_codes, "cut-codes", "F49", "on CAN, a list of stored codes ends after its first frame"},
    {refused_codes, "refused-codes", "F49", "the engine refuses to list its stored codes"},
    {wrong_bitrate, "wrong-bitrate", "F50", "each CAN request drives the error counters up",
     outage},
    {no_fix,
     "no-fix",
     "",
     "the receiver has no position, as in a tunnel",
     {.from = 10s, .until = 40s}},
    {pending_code, "pending-code", "", "a misfire sets a pending code, and no lamp"},
}};

constexpr std::size_t index_of(Fault fault) {
  return static_cast<std::size_t>(fault);
}

static_assert(std::ranges::all_of(table, [](const FaultInfo& info) {
  return &table.at(index_of(info.fault)) == &info;
}));

}  // namespace

std::span<const FaultInfo> fault_table() {
  return table;
}

const FaultInfo* find_fault(std::string_view name) {
  for (const FaultInfo& info : table) {
    if (!name.empty() && (base::lower(name) == base::lower(info.name) ||
                          base::lower(name) == base::lower(info.report))) {
      return &info;
    }
  }
  return nullptr;
}

void Faults::add(Fault fault) {
  add(fault, table.at(index_of(fault)).usual);
}

void Faults::add(Fault fault, Period period) {
  if (period.until <= period.from) {
    return;
  }
  std::vector<Period>& periods = periods_.at(index_of(fault));
  const auto first = std::ranges::lower_bound(periods, period.from, {}, &Period::until);
  const auto last = std::ranges::upper_bound(periods, period.until, {}, &Period::from);
  if (first != last) {
    period.from = std::min(period.from, first->from);
    period.until = std::max(period.until, std::prev(last)->until);
  }
  periods.insert(periods.erase(first, last), period);
}

std::optional<Period> Faults::current(Fault fault, Time time) const {
  const std::span<const Period> all = periods(fault);
  const auto found = std::ranges::upper_bound(all, time, {}, &Period::until);
  if (found == all.end() || time < found->from) {
    return std::nullopt;
  }
  return *found;
}

}  // namespace obd::sim
