#include "app/commands/cli/options/link_options.hpp"

#include <algorithm>
#include <array>

#include <spdlog/spdlog.h>

#include "app/commands/cli/options/sim_options.hpp"
#include "app/options/arguments/parsers.hpp"
#include "app/sources/logs/drive_loader.hpp"
#include "core/base/text.hpp"
#include "obd/link/open.hpp"
#include "obd/loop/virtual_loop.hpp"
#include "obd/position/receiver.hpp"

namespace app::cli {
namespace {

using namespace std::chrono_literals;

/// The rates that both an ELM327 and a Linux serial port can be set to.
constexpr std::array<std::uint64_t, 11> baud_rates{9600,   19200,  38400,  57600,   115200, 230400,
                                                   460800, 500000, 921600, 1000000, 2000000};

/// An ECU has five seconds even after it has asked for more time.
constexpr base::Time longest_ecu_timeout = 5s;
constexpr base::Time longest_parking_time = 24h;

unsigned parse_baud(const std::string& text) {
  const std::uint64_t baud = whole_number_within(1, baud_rates.back())(text);
  if (std::ranges::find(baud_rates, baud) == baud_rates.end()) {
    throw std::invalid_argument("must be a standard rate, such as 38400, 115200 or 500000");
  }
  return static_cast<unsigned>(baud);
}

obd::Protocol parse_protocol(const std::string& text) {
  return *obd::protocol_numbered(static_cast<int>(whole_number_within(1, 9)(text)));
}

const Parser<base::Time> parking_time =
    time_within(1s, longest_parking_time, "must be from 1s to 24h");

const Single<std::string> wire_log_option{
    "--log-wire", "Append the raw dialogue to FILE, for a bug report", "FILE"};
const Single<obd::Protocol> protocol_option{
    "--protocol", "Try only this protocol, numbered 1 to 9 as on an ELM327", "N", parse_protocol};
const Single<unsigned> baud_option{"--baud", "The serial port's rate (default: detected)", "N",
                                   parse_baud};
const Single<std::uint32_t> bitrate_option{
    "--bitrate", "The rate for a CAN interface that is down (default: detected)", "N",
    one_of<std::uint32_t>({{"250000", 250'000}, {"500000", 500'000}},
                          "must be 500000 or 250000, the two rates of OBD on CAN")};
const Single<base::Time> ecu_timeout_option{
    "--ecu-timeout", "Wait at least this long for an ECU (default: learnt)", "TIME",
    time_within(1ms, longest_ecu_timeout, "must be from 1ms to 5s")};
const Flag flow_control_option{
    "--functional-flow-control",
    "On can:, send flow control to all ECUs, for a car whose long replies stall"};
const Single<std::optional<base::Time>> park_after_option{
    "--park-after", "Sleep once a car that still answers has stood this long (default 5min)",
    "TIME|never", word_or("never", parking_time)};
const Single<bool> passive_wake_option{
    "--wake-on", "What ends sleep: voltage, bus traffic and SIGUSR1 (default), or SIGUSR1 alone",
    "signs|signal", one_of<bool>({{"signs", true}, {"signal", false}}, "must be signs or signal")};
const Single<base::Time> probe_option{
    "--probe-every", "Ask a parked car this often; that keeps it awake (default: never)", "TIME",
    parking_time};

const Flag watch_charging_option{
    "--watch-charging",
    "Go on asking an electric car while it charges, though that keeps it awake"};

void read_tuning(const Arguments& arguments, obd::LinkOptions& options) {
  options.protocol = arguments[protocol_option];
  options.baud = arguments[baud_option];
  options.bitrate = arguments[bitrate_option];
  options.ecu_timeout = arguments[ecu_timeout_option].value_or(0s);
  options.functional_flow_control = arguments[flow_control_option];
  options.wire_log = arguments[wire_log_option].value_or("");
  obd::ParkingOptions& parking = options.parking;
  if (const auto standstill = arguments[park_after_option]) {
    parking.enabled = standstill->has_value();
    parking.standstill = standstill->value_or(parking.standstill);
  }
  parking.passive_wake = arguments[passive_wake_option].value_or(true);
  parking.probe_every = arguments[probe_option];
  parking.watch_charging = parking.watch_charging || arguments[watch_charging_option];
}

base::HostPort parse_gpsd(std::string_view text) {
  constexpr std::uint16_t usual_port = 2947;
  const bool is_gpsd = base::consume(text, "gpsd:");
  base::consume(text, "//");
  base::HostPort address = base::split_host_port(text, usual_port);
  if (!is_gpsd || address.host.empty() || address.port.value_or(0) == 0) {
    throw std::invalid_argument("must be gpsd:HOST:PORT, as in gpsd:localhost:2947, or sim");
  }
  return address;
}

Connection connect_simulator(const Arguments& arguments, const obd::sim::Setup& setup,
                             const obd::LinkOptions& options, bool wants_position) {
  const std::optional<base::HostPort> gpsd = arguments[gps_option].value_or(std::nullopt);
  if (gpsd && !setup.pace) {
    arguments.refuse(pace_option, "a real gpsd has no virtual time; give a number, or --gps sim");
  }
  auto loop = std::make_unique<obd::VirtualLoop>(setup.pace, end_of(setup).value_or(obd::never));
  auto link = obd::open_link(*loop, setup, options);
  std::unique_ptr<obd::PushSource> receiver;
  if (wants_position) {
    receiver =
        gpsd ? obd::make_gpsd_receiver(loop->real(), *gpsd) : obd::make_simulated_receiver(setup);
    loop->attach(*receiver);
  }
  const Dating dating = dating_of(obd::sim::drive_of(setup), dating_by_host_clock(Time::zero()));
  return {std::move(loop), std::move(link), [dating](Time) { return dating; }, std::move(receiver)};
}

std::unique_ptr<obd::PushSource> attach_gpsd(const Arguments& arguments, obd::AsioLoop& loop) {
  const std::optional<base::HostPort> gpsd = *arguments[gps_option];
  if (!gpsd) {
    arguments.refuse(gps_option,
                     "sim needs --source sim:; for `obdmon sim --gpsd`, give its address");
  }
  auto receiver = obd::make_gpsd_receiver(loop, *gpsd);
  loop.attach(*receiver);
  return receiver;
}

}  // namespace

const Single<obd::LinkAddress> source_option{"--source",
                                             fmt::format("Where the car is: {}", obd::source_forms),
                                             "SOURCE", obd::parse_link_address};

const Single<std::optional<base::HostPort>> gps_option{
    "--gps", "Read the position from gpsd:HOST:PORT, or from the simulated drive with sim",
    "RECEIVER", word_or<base::HostPort>("sim", parse_gpsd)};

Options link_options() {
  return join({{source_option, wire_log_option, protocol_option, baud_option, bitrate_option,
                ecu_timeout_option, flow_control_option, park_after_option, passive_wake_option,
                probe_option, watch_charging_option},
               sim_options()});
}

Connection connect(const Arguments& arguments, const obd::Catalogue& catalogue,
                   obd::LinkOptions options, bool wants_position) {
  using Kind = obd::LinkAddress::Kind;
  const std::optional<obd::LinkAddress> source = arguments[source_option];
  if (!source) {
    throw UsageError(fmt::format(
        "--source is needed: {}; `obdmon adapters` lists what is here, and sim: needs no car",
        obd::source_forms));
  }
  read_tuning(arguments, options);
  options.parking.take_signs_from(catalogue);
  if (source->kind == Kind::sim) {
    const obd::sim::Setup setup =
        read_sim_setup(arguments, source->address, catalogue, wants_position);
    return connect_simulator(arguments, setup, options, wants_position);
  }
  if (source->kind == Kind::can && options.protocol && !is_can(*options.protocol)) {
    arguments.refuse(protocol_option, "must be 6 to 9 on a CAN interface");
  }
  auto loop = std::make_unique<obd::AsioLoop>();
  auto link = obd::open_link(*loop, *source, options);
  auto receiver = arguments.has(gps_option) ? attach_gpsd(arguments, *loop) : nullptr;
  return {.loop = std::move(loop), .link = std::move(link), .receiver = std::move(receiver)};
}

void log_denied(const std::string& command) {
  spdlog::error("the transmit gate has denied {}, so it was not sent; please report this", command);
}

}  // namespace app::cli
