#include "app/commands/cli/run/run_outputs.hpp"

#include <spdlog/spdlog.h>

#include "app/commands/cli/options/link_options.hpp"
#include "app/commands/cli/options/sim_options.hpp"
#include "core/base/host_port.hpp"

namespace app::cli {
namespace {

web::Address parse_page_address(const std::string& text) {
  const auto [host, port] = base::split_host_port(text);
  if (!port) {
    throw std::invalid_argument(fmt::format("`{}` is neither a port nor HOST:PORT", text));
  }
  return {.host = host.empty() ? "127.0.0.1" : host, .port = *port};
}

const Single<web::Address> http_option{"--http",
                                       "Serve the live page there; a bare port means loopback",
                                       "HOST:PORT", parse_page_address};

const Repeated<std::string> http_name_option{
    "--http-name", "A further host name by which the page may be asked for (repeatable)", "NAME"};

Inventory::Input describe_input(const Program& program, SignalId id) {
  using Kind = Inventory::Input::Kind;
  const WantedSignal& wanted = program.wanted[id];
  const obd::Signal& signal = *wanted.signal;
  const std::optional<lola::InputId> input = program.rules_input(id);
  const lola::Type& type = input ? program.rules.spec[*input].type : wanted.type;
  const Kind unless_text = signal.kind == obd::Signal::Kind::flag ? Kind::flag : Kind::number;
  return {.name = wanted.name,
          .unit = wanted.assumed_unit.symbol(),
          .signal = signal.name,
          .pid = signal.pid() ? origin_label(signal) : "",
          .description = signal.description,
          .kind = type.kind == lola::TypeKind::string ? Kind::text : unless_text};
}

template <typename Duration>
WallTime label(std::chrono::sys_time<Duration> time) {
  return std::chrono::floor<std::chrono::milliseconds>(time);
}

}  // namespace

Options run_output_options() {
  return join({{http_option, http_name_option}, delivery_options()});
}

RunOutputs::RunOutputs(const Arguments& arguments, const RecordSettings& settings,
                       const Rules& rules, obd::Loop& loop, const ProcessSignals& signals)
    : given_vehicle_(settings.vehicle),
      page_address_(arguments[http_option]),
      destinations_(read_delivery_settings(arguments)),
      delivery_(destinations_, delivery_context(settings, loop, signals)),
      stamper_(delivery_, stamping(arguments, rules, loop)) {
  arguments.require({http_name_option}, page_address_.has_value(), "--http");
  if (page_address_) {
    server_.emplace(*page_address_, arguments.list(http_name_option),
                    [this] { return page_view(); });
    spdlog::info("live page at {}", server_->url());
  }
}

void RunOutputs::describe(const Program& program, double budget,
                          const std::optional<Memory>& carried_over) {
  const Rules& rules = program.rules;
  Inventory inventory{.policy = std::string(name(program.policy)),
                      .budget = budget,
                      .has_position = program.has_position()};
  for (const SignalId id : program.wanted.ids()) {
    if (!program.wanted[id].is_optional) {
      inventory.inputs.push_back(describe_input(program, id));
    }
  }
  for (const Rule& rule : rules.triggers) {
    inventory.rules.push_back(rule.name);
  }
  for (const Memory::OpenAlert& open : carried_over.value_or(Memory()).alerts) {
    const auto rule = std::ranges::find(rules.triggers, open.rule, &Rule::name);
    const Alert alert{.envelope = {.id = "restored",
                                   .time = label(std::chrono::system_clock::now() - open.age),
                                   .vehicle = open.vehicle.empty() ? vehicle_ : open.vehicle},
                      .rule = open.rule,
                      .message = open.message,
                      .severity = open.severity,
                      .advice = rule == rules.triggers.end() ? "" : rule->advice,
                      .params = open.params};
    inventory.carried_over.push_back({-open.age, alert});
  }
  delivery_.describe(inventory);
  dashboard_.describe(inventory);
}

News RunOutputs::news_of_vin(const std::string& vin) {
  if (given_vehicle_ || vin == vehicle_) {
    return {};
  }
  const Memory memory = delivery_.restored(vin).value_or(Memory());
  if (vehicle_ == unknown_vehicle && memory.empty() && memory.trips.empty()) {
    delivery_.name_vehicle(vin);
    return {.vehicle = vin};
  }
  spdlog::info("the vehicle is {}, and not {}, so the rules go on from its own memory", vin,
               vehicle_);
  return {.vehicle = vin, .memory = memory};
}

void RunOutputs::set_vehicle(const std::string& vehicle) {
  vehicle_ = vehicle;
  stamper_.set_vehicle(vehicle);
}

void RunOutputs::keep(Memory news, Time now) {
  for (Trip& trip : news.trips) {
    stamper_.date(trip, now);
  }
  delivery_.keep(vehicle_, news);
}

void RunOutputs::note_denied(const std::string& command) {
  ++denied_;
  log_denied(command);
}

DeliveryContext RunOutputs::delivery_context(const RecordSettings& settings, obd::Loop& loop,
                                             const ProcessSignals& signals) {
  return {.emitted = settings.emitted,
          .format = settings.format,
          .backpressure = {loop.is_virtual(),
                           [&signals] { return signals.stop_requested() != nullptr; }},
          .on_stdout_closed = [&loop] { loop.interrupt(); },
          .page = page_address_ ? &dashboard_ : nullptr};
}

EnvelopeStamper::Options RunOutputs::stamping(const Arguments& arguments, const Rules& rules,
                                              const obd::Loop& loop) {
  const std::optional<std::string> known =
      given_vehicle_ ? given_vehicle_ : delivery_.remembered_vehicle();
  const bool for_fleet = destinations_.records_outlive_run();
  EnvelopeStamper::Options options{.run = random_run(),
                                   .vehicle = known.value_or(std::string(unknown_vehicle)),
                                   .await_vin = for_fleet && !known};
  if (!loop.is_virtual()) {
    options.wall_time = [](Time) {
      return label(std::chrono::system_clock::now());
    };
  } else if (for_fleet) {
    // Other runs' records end up beside these, so ids and dates must be real.
    options.wall_time = [start = std::chrono::system_clock::now()](Time t) {
      return label(start + t);
    };
  } else {
    options.run = reproducible_run(arguments, rules, {source_option, seed_option});
    options.wall_time = [](Time t) {
      return label(std::chrono::sys_time<Time>(t));
    };
  }
  return options;
}

web::View RunOutputs::page_view() const {
  web::View view = dashboard_.view();
  view.metrics = delivery_.metrics();
  view.metrics.push_back(
      {"gate_denied_total", "Commands that the transmit gate stopped.", denied_});
  return view;
}

}  // namespace app::cli
