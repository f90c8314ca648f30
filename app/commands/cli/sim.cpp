#include <cstdio>

#include <fmt/core.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/sim_options.hpp"
#include "app/options/arguments/parsers.hpp"
#include "core/base/host_port.hpp"
#include "obd/sim/server/server.hpp"

namespace app::cli {
namespace {

using obd::sim::Endpoint;

Endpoint parse_endpoint(std::string_view text) {
  const std::string_view scheme = text.substr(0, 4);
  const std::string rest(text.substr(scheme.size()));
  if (const auto [host, port] = base::split_host_port(rest);
      scheme == "tcp:" && port && !host.empty()) {
    return {.kind = Endpoint::Kind::tcp, .name = host, .port = *port};
  }
  if (!rest.empty() && (scheme == "pty:" || scheme == "can:")) {
    return {.kind = scheme == "pty:" ? Endpoint::Kind::pty : Endpoint::Kind::can, .name = rest};
  }
  throw std::invalid_argument(
      fmt::format("`{}` is none of can:IFACE, pty:PATH and tcp:HOST:PORT", text));
}

const Single<std::string> drive_option{
    "DRIVE", "A recorded drive, or the report of a scan (default: the built-in scenario)", "FILE"};
const Single<Endpoint> listen_option{"--listen",
                                     "can:IFACE, or an ELM327 on pty:PATH or tcp:HOST:PORT",
                                     "ADDRESS", parse_endpoint, true};
Endpoint parse_gpsd_endpoint(const std::string& text) {
  const auto [host, port] = base::split_host_port(text);
  if (host.empty() || !port) {
    throw std::invalid_argument(fmt::format("`{}` is not HOST:PORT", text));
  }
  return {.kind = Endpoint::Kind::tcp, .name = host, .port = *port};
}

const Single<Endpoint> gpsd_option{"--gpsd",
                                   "Also report the drive's positions there, as gpsd would",
                                   "HOST:PORT", parse_gpsd_endpoint};
const Flag wait_option{"--wait", "Start the drive when a tester first speaks"};
const Single<base::Time> serving_time_option{"--duration", "Stop after this long, as in 30s",
                                             "TIME", parse_time};

void report(const obd::sim::RequestCounter& counter) {
  fmt::print(stderr, "{} requests, at most {} in one second", counter.requests(),
             counter.worst_second());
  if (counter.requests_while_parked() > 0) {
    fmt::print(stderr, ", {} while parked", counter.requests_while_parked());
  }
  fmt::print(stderr, "\n");
}

ExitStatus simulate(const Arguments& arguments) {
  const Endpoint endpoint = *arguments[listen_option];
  const std::string drive = arguments[drive_option].value_or("");
  obd::sim::Setup setup =
      read_sim_setup(arguments, drive, load_catalogue(arguments), arguments.has(gpsd_option));
  setup.loop = setup.loop || drive.empty();
  if (!setup.pace && endpoint.kind == Endpoint::Kind::can) {
    arguments.refuse(pace_option,
                     "a CAN bus has no virtual time; give a number, or listen on a pty or on TCP");
  }
  if (endpoint.kind == Endpoint::Kind::can && !obd::is_can(setup.car.protocol)) {
    arguments.refuse(car_option, "this car has no CAN bus; listen on a pty or on TCP");
  }
  if (endpoint.kind == Endpoint::Kind::can && plays_an_adapter(setup)) {
    arguments.refuse(listen_option, "this report is of an ELM327; listen on a pty or on TCP");
  }

  arguments.require({gpsd_option}, setup.pace.has_value(), "a --pace that is a number");
  const auto announce = [](const std::string& address) {
    fmt::print(stderr, "listening on {}\n", address);
  };
  report(obd::sim::serve(setup, {.endpoint = endpoint,
                                 .gpsd = arguments[gpsd_option],
                                 .wait_for_tester = arguments[wait_option],
                                 .duration = arguments[serving_time_option],
                                 .on_listening = announce}));
  return ExitStatus::done;
}

}  // namespace

Command sim_command() {
  const Options own{drive_option, listen_option, gpsd_option, wait_option, serving_time_option};
  return {
      .name = "sim",
      .summary = "Play a car on a CAN interface, or behind a simulated ELM327",
      .options = join({own, catalogue_options(), sim_options()}),
      .examples = {"obdmon sim --listen pty:/tmp/elm", "obdmon sim drive.csv --listen can:vcan0",
                   "obdmon sim --listen tcp:127.0.0.1:35000 --car kwp-fast --fault unplug@30s+5s"},
      .notes = sim_notes(),
      .run = simulate,
  };
}

}  // namespace app::cli
