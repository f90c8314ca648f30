#include "app/cli/run/run_outputs.hpp"

#include <spdlog/spdlog.h>

#include "core/base/host_port.hpp"

namespace app::cli {
namespace {

std::optional<web::Address> read_page_address(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.text("--http");
  if (!text) {
    return std::nullopt;
  }
  const auto [host, port] = base::split_host_port(*text);
  if (!port) {
    arguments.refuse("--http", fmt::format("`{}` is neither a port nor HOST:PORT", *text));
  }
  return web::Address{.host = host.empty() ? "127.0.0.1" : host, .port = *port};
}

template <typename Duration>
WallTime label(std::chrono::sys_time<Duration> time) {
  return std::chrono::floor<std::chrono::milliseconds>(time);
}

}  // namespace

std::vector<Option> run_output_options() {
  const Option http{"--http", "Serve the live page there; a bare port means loopback", Arity::one,
                    "HOST:PORT"};
  return join({{http}, delivery_options()});
}

RunOutputs::RunOutputs(const Arguments& arguments, const RecordSettings& settings,
                       const Rules& rules, obd::Link& link, const ProcessSignals& signals)
    : given_vehicle_(settings.vehicle),
      page_address_(read_page_address(arguments)),
      destinations_(read_delivery_settings(arguments)),
      delivery_(destinations_, delivery_context(settings, link, signals)),
      stamper_(delivery_, stamping(arguments, rules, link)) {
  if (page_address_) {
    server_.emplace(*page_address_, [this] { return page_view(); });
    spdlog::info("live page at {}", server_->url());
  }
}

void RunOutputs::describe(const Program& program, double budget) {
  const Rules& rules = program.rules;
  fleet::Inventory inventory;
  web::Setup setup{.policy = std::string(name(program.policy)), .budget = budget};
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    if (const std::optional<Binding>& binding = rules.bindings[position]) {
      const std::string& input = rules.spec.inputs[position].name;
      const obd::Signal& signal = *binding->signal;
      inventory.inputs.push_back({input, binding->unit.symbol()});
      setup.inputs.push_back(
          {input, signal.name, binding->unit.symbol(), signal.pid ? to_string(*signal.pid) : ""});
    }
  }
  for (const Rule& rule : rules.triggers) {
    inventory.rules.push_back(rule.name);
  }
  delivery_.describe(inventory);
  dashboard_.set_up(setup);
}

void RunOutputs::learn_vin(const std::string& vin) {
  stamper_.set_vehicle(given_vehicle_.value_or(vin));
}

DeliveryContext RunOutputs::delivery_context(const RecordSettings& settings, obd::Link& link,
                                             const ProcessSignals& signals) {
  return {.emitted = settings.emitted,
          .format = settings.format,
          .virtual_time = link.has_virtual_time(),
          .stop_requested = [&signals] { return signals.stop_requested() != nullptr; },
          .on_stdout_closed = [&link] { link.interrupt(); },
          .page = page_address_ ? &dashboard_ : nullptr};
}

EnvelopeStamper::Options RunOutputs::stamping(const Arguments& arguments, const Rules& rules,
                                              const obd::Link& link) {
  const std::optional<std::string> known =
      given_vehicle_ ? given_vehicle_ : delivery_.remembered_vehicle();
  const bool for_fleet = destinations_.fleet.forwards();
  EnvelopeStamper::Options options{.run = random_run(),
                                   .vehicle = known.value_or(std::string(fleet::unknown_vehicle)),
                                   .await_vin = for_fleet && !known};
  if (!link.has_virtual_time()) {
    options.wall_time = [](Time) {
      return label(std::chrono::system_clock::now());
    };
  } else if (for_fleet) {
    // Other runs' records end up beside these, so ids and dates must be real.
    options.wall_time = [start = std::chrono::system_clock::now()](Time t) {
      return label(start + t);
    };
  } else {
    options.run = reproducible_run(arguments, rules);
    options.wall_time = [](Time t) {
      return label(std::chrono::sys_time<Time>(t));
    };
  }
  return options;
}

web::View RunOutputs::page_view() const {
  web::View view = dashboard_.view();
  view.metrics = delivery_.metrics();
  return view;
}

}  // namespace app::cli
