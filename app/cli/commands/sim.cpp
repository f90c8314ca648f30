#include <cstdio>

#include <fmt/core.h>

#include "app/arguments/values.hpp"
#include "app/cli/commands/commands.hpp"
#include "app/cli/options/rule_options.hpp"
#include "app/cli/options/sim_options.hpp"
#include "core/base/host_port.hpp"
#include "obd/sim/server/server.hpp"

namespace app::cli {
namespace {

using obd::sim::Endpoint;

std::optional<Endpoint> parse_tcp(std::string_view address) {
  const auto [host, port] = base::split_host_port(address);
  if (host.empty() || !port) {
    return std::nullopt;
  }
  return Endpoint{.kind = Endpoint::Kind::tcp, .name = host, .port = *port};
}

std::optional<Endpoint> parse_endpoint(std::string_view text) {
  const std::string_view scheme = text.substr(0, 4);
  const std::string rest(text.substr(scheme.size()));
  if (scheme == "tcp:") {
    return parse_tcp(rest);
  }
  if (rest.empty() || (scheme != "pty:" && scheme != "can:")) {
    return std::nullopt;
  }
  return Endpoint{.kind = scheme == "pty:" ? Endpoint::Kind::pty : Endpoint::Kind::can,
                  .name = rest};
}

void report(const obd::sim::RequestCounter& counter) {
  fmt::print(stderr, "{} requests, at most {} in one second", counter.requests(),
             counter.worst_second());
  if (counter.requests_while_parked() > 0) {
    fmt::print(stderr, ", {} while parked", counter.requests_while_parked());
  }
  fmt::print(stderr, "\n");
}

ExitStatus simulate(const Arguments& arguments) {
  const std::string listen = *arguments.text("--listen");
  const std::optional<Endpoint> endpoint = parse_endpoint(listen);
  if (!endpoint) {
    arguments.refuse("--listen",
                     fmt::format("`{}` is none of can:IFACE, pty:PATH and tcp:HOST:PORT", listen));
  }
  const std::string drive = arguments.text("DRIVE").value_or("");
  obd::sim::Setup setup = read_sim_setup(arguments, drive, load_catalogue(arguments));
  setup.loop = setup.loop || drive.empty();
  if (!setup.pace && endpoint->kind == Endpoint::Kind::can) {
    arguments.refuse("--pace",
                     "a CAN bus has no virtual time; give a number, or listen on a pty or on TCP");
  }
  if (endpoint->kind == Endpoint::Kind::can && !obd::is_can(setup.car.protocol)) {
    arguments.refuse("--car", "this car has no CAN bus; listen on a pty or on TCP");
  }

  const auto announce = [](const std::string& address) {
    fmt::print(stderr, "listening on {}\n", address);
  };
  report(obd::sim::serve(setup, {.endpoint = *endpoint,
                                 .wait_for_tester = arguments.flag("--wait"),
                                 .duration = read_duration(arguments, "--duration"),
                                 .on_listening = announce}));
  return ExitStatus::done;
}

}  // namespace

Command sim_command() {
  const std::vector<Option> own = {
      {"DRIVE", "A recorded drive (default: the built-in scenario, in a loop)", Arity::one, "FILE"},
      {"--listen", "can:IFACE, or an ELM327 on pty:PATH or tcp:HOST:PORT", Arity::one, "ADDRESS",
       true},
      {"--wait", "Start the drive when a tester first speaks", Arity::flag},
      {"--duration", "Stop after this long, as in 30s", Arity::one, "TIME"},
      signals_option(),
  };
  return {
      .name = "sim",
      .summary = "Play a car on a CAN interface, or behind a simulated ELM327",
      .options = join({own, sim_options()}),
      .examples = {"obdmon sim --listen pty:/tmp/elm", "obdmon sim drive.csv --listen can:vcan0",
                   "obdmon sim --listen tcp:127.0.0.1:35000 --car kwp-fast --fault unplug@30s+5s"},
      .notes = sim_notes(),
      .run = simulate,
  };
}

}  // namespace app::cli
