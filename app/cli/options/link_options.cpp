#include "app/cli/options/link_options.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "app/arguments/values.hpp"
#include "app/cli/options/sim_options.hpp"
#include "obd/link/open.hpp"

namespace app::cli {
namespace {

using namespace std::chrono_literals;
using Duration = std::chrono::nanoseconds;

/// The rates that both an ELM327 and a Linux serial port can be set to.
constexpr std::array<std::uint64_t, 11> baud_rates{9600,   19200,  38400,  57600,   115200, 230400,
                                                   460800, 500000, 921600, 1000000, 2000000};

/// An ECU has five seconds even after it has asked for more time.
constexpr Duration longest_ecu_timeout = 5s;
constexpr Duration longest_parking_time = 24h;

std::optional<Duration> read_duration_within(const Arguments& arguments, const std::string& name,
                                             Duration least, Duration most,
                                             std::string_view range) {
  const auto duration = read_duration(arguments, name);
  if (duration && (*duration < least || *duration > most)) {
    arguments.refuse(name, "must be from " + std::string(range));
  }
  return duration;
}

obd::ParkingOptions read_parking(const Arguments& arguments) {
  const auto parking_time = [&](const std::string& name) {
    return read_duration_within(arguments, name, 1s, longest_parking_time, "1s to 24h");
  };
  obd::ParkingOptions parking;
  parking.enabled = arguments.text("--park-after") != "never";
  if (parking.enabled) {
    parking.standstill = parking_time("--park-after").value_or(parking.standstill);
  }
  const std::string wake_on = arguments.text("--wake-on").value_or("signs");
  if (wake_on != "signs" && wake_on != "signal") {
    arguments.refuse("--wake-on", "must be signs or signal");
  }
  parking.passive_wake = wake_on == "signs";
  parking.probe_every = parking_time("--probe-every");
  return parking;
}

void read_tuning(const Arguments& arguments, obd::LinkOptions& options) {
  if (const auto number = read_whole_number(arguments, "--protocol", 1, 9)) {
    options.protocol = obd::protocol_numbered(static_cast<int>(*number));
  }
  if (const auto baud = read_whole_number(arguments, "--baud", 1, baud_rates.back())) {
    if (std::ranges::find(baud_rates, *baud) == baud_rates.end()) {
      arguments.refuse("--baud", "must be a standard rate, such as 38400, 115200 or 500000");
    }
    options.baud = static_cast<unsigned>(*baud);
  }
  if (const auto bitrate = arguments.text("--bitrate")) {
    if (*bitrate != "250000" && *bitrate != "500000") {
      arguments.refuse("--bitrate", "must be 500000 or 250000, the two rates of OBD on CAN");
    }
    options.bitrate = static_cast<std::uint32_t>(std::stoul(*bitrate));
  }
  options.ecu_timeout =
      read_duration_within(arguments, "--ecu-timeout", 1ms, longest_ecu_timeout, "1ms to 5s")
          .value_or(Duration::zero());
  options.functional_flow_control = arguments.flag("--functional-flow-control");
  options.parking = read_parking(arguments);
  options.wire_log = arguments.text("--log-wire").value_or("");
}

obd::LinkAddress read_source(const Arguments& arguments) {
  const auto text = arguments.text("--source");
  if (!text) {
    throw UsageError(fmt::format("--source is needed: {}; sim: needs no car", obd::source_forms));
  }
  try {
    return obd::parse_link_address(*text);
  } catch (const std::invalid_argument& error) {
    arguments.refuse("--source", error.what());
  }
}

}  // namespace

std::vector<Option> link_options() {
  const std::vector<Option> own{
      {"--source", fmt::format("Where the car is: {}", obd::source_forms), Arity::one, "SOURCE"},
      {"--log-wire", "Append the raw dialogue to FILE, for a bug report", Arity::one, "FILE"},
      {"--protocol", "Try only this protocol, numbered 1 to 9 as on an ELM327", Arity::one, "N"},
      {"--baud", "The serial port's rate (default: detected)", Arity::one, "N"},
      {"--bitrate", "The rate for a CAN interface that is down (default: detected)", Arity::one,
       "N"},
      {"--ecu-timeout", "Wait at least this long for an ECU (default: learnt)", Arity::one, "TIME"},
      {"--functional-flow-control",
       "On can:, send flow control to all ECUs, for a car whose long replies stall", Arity::flag},
      {"--park-after", "Sleep once a car that still answers has stood this long (default 5min)",
       Arity::one, "TIME|never"},
      {"--wake-on", "What ends sleep: voltage, bus traffic and SIGUSR1 (default), or SIGUSR1 alone",
       Arity::one, "signs|signal"},
      {"--probe-every", "Ask a parked car this often; that keeps it awake (default: never)",
       Arity::one, "TIME"},
  };
  return join({own, sim_options()});
}

std::unique_ptr<obd::Link> open_link(const Arguments& arguments, const obd::Catalogue& catalogue,
                                     obd::LinkOptions options) {
  const obd::LinkAddress source = read_source(arguments);
  read_tuning(arguments, options);
  if (source.kind == obd::LinkAddress::Kind::sim) {
    return obd::open_link(read_sim_setup(arguments, source.address, catalogue), options);
  }
  if (source.kind == obd::LinkAddress::Kind::can && options.protocol &&
      !is_can(*options.protocol)) {
    arguments.refuse("--protocol", "must be 6 to 9 on a CAN interface");
  }
  return obd::open_link(source, options);
}

}  // namespace app::cli
