#include "app/pipeline/program.hpp"

#include <algorithm>
#include <utility>

#include "core/lola/analysis/unique_names.hpp"

namespace app {
namespace {

WantedSignal wanted_for(const lola::Input& input, const std::optional<Binding>& binding) {
  if (!binding) {
    return {.name = input.name, .type = input.type};
  }
  WantedSignal wanted = WantedSignal::of(*binding->signal);
  wanted.name = input.name;
  wanted.assumed_unit = binding->unit;
  wanted.is_exact = binding->exact && !binding->signal->equivalents.empty();
  wanted.is_unsigned = input.type.kind == lola::TypeKind::unsigned_integer;
  if (input.type.is_number()) {
    wanted.type = lola::Type::float64();
  }
  return wanted;
}

SignalId want(WantedSignals& wanted, const obd::Signal& signal, bool is_optional = true) {
  WantedSignal own = WantedSignal::of(signal);
  own.is_optional = is_optional;
  const std::optional<SignalId> known = wanted.find(own);
  return known ? *known : wanted.add(std::move(own));
}

/// A user's own signal may have the name of the receiver's or the host's.
const obd::Signal& standard_signal(const obd::Catalogue& catalogue, std::string_view name) {
  const obd::Signal& standard = *obd::Catalogue().find(name);
  const obd::Signal* own = catalogue.find(name);
  return own != nullptr && *own == standard ? *own : standard;
}

void want_trip_signals(WantedSignals& wanted, TripSignals& trip) {
  const auto named = [&](std::string_view name) -> const obd::Signal& {
    return *wanted.catalogue.find(name);
  };
  trip.speed = want(wanted, named("speed"));
  trip.rpm = want(wanted, named("rpm"));
  trip.fuel_rate = want(wanted, named("fuel_rate"));
  trip.maf = want(wanted, named("maf"));
  trip.compression_ignition = want(wanted, named("compression_ignition"));

  // A hybrid gives these without a profile, but what its battery gives back is no energy used.
  const auto from_profile = [&](const obd::Signal& signal) {
    const bool is_makers = std::ranges::any_of(
        signal.ways_to_read(), [](const obd::Signal* way) { return way->profile.has_value(); });
    return is_makers ? std::optional(want(wanted, signal)) : std::nullopt;
  };
  trip.traction_battery_voltage = from_profile(named("traction_battery_voltage"));
  trip.traction_battery_current = from_profile(named("traction_battery_current"));
}

bool reads_alike(const std::optional<Binding>& first, const std::optional<Binding>& second) {
  return first && second ? *first->signal == *second->signal : !first && !second;
}

}  // namespace

Program::Program(Rules watched, Reports reports)
    : rules(std::move(watched)), wanted{rules.catalogue}, reports_trips(reports.trips) {
  for (const lola::InputId input : rules.spec.input_ids()) {
    if (!rules.spec[input].is_clock()) {
      wanted.add(wanted_for(rules.spec[input], rules.binding(input)));
      inputs.emplace_back(input);
    }
  }
  const auto standard = [&](std::string_view name) -> const obd::Signal& {
    return standard_signal(rules.catalogue, name);
  };
  const auto is_read = [&](std::string_view name) {
    return wanted.find(WantedSignal::of(standard(name))).has_value();
  };

  if (is_read("trip_distance")) {
    trip.speed = want(wanted, *rules.catalogue.find("speed"), false);
  }
  if (reports.position || is_read("latitude")) {
    fix[0] = want(wanted, standard("latitude"), false);
    fix[1] = want(wanted, standard("longitude"), false);
  }
  if (reports.trips) {
    want_trip_signals(wanted, trip);
  }
  for (std::size_t field = 0; reports.position && field < fix.size(); ++field) {
    fix[field] = want(wanted, standard(obd::fix_fields[field].signal));
  }
  parked = want(wanted, standard("parked"));
  inputs.resize(wanted.size());
}

/// The scheduler asks only for inputs, so the plan has one for each further signal of the car.
void Program::plan_polling(std::optional<schedule::Policy> chosen) {
  lola::Spec polled = rules.spec;
  lola::UniqueNames names;
  for (const lola::Stream& input : polled.inputs) {
    names.take(input.name);
  }
  for (const lola::Stream& output : polled.outputs) {
    names.take(output.name);
  }
  for (const SignalId signal : wanted.ids()) {
    if (rules_input(signal) || !wanted[signal].signal->is_polled()) {
      continue;
    }
    inputs[lola::index(signal)] = lola::id_at<lola::InputId>(polled.inputs.size());
    polled.inputs.push_back(
        {{.name = names.take(wanted[signal].name), .type = wanted[signal].type}});
    if (signal == trip.compression_ignition) {
      polled.inputs.back().tags.push_back({"deadline", "2min"});
    }
  }

  schedule::Planning planning = schedule::make_plan(polled);
  if (!planning.plan) {
    throw SpecError(planning.diagnostics, rules.spec.sources);
  }
  plan = std::move(planning.plan);
  policy = chosen.value_or(plan->policy);
}

std::optional<lola::InputId> Program::rules_input(SignalId signal) const {
  const std::optional<lola::InputId> input = inputs[lola::index(signal)];
  return input && lola::index(*input) < rules.spec.inputs.size() ? input : std::nullopt;
}

const Binding* Program::binding(SignalId signal) const {
  const std::optional<lola::InputId> input = rules_input(signal);
  return input && rules.binding(*input) ? &*rules.binding(*input) : nullptr;
}

std::vector<lola::InputId> Program::host_inputs() const {
  std::vector<lola::InputId> given;
  for (const SignalId signal : wanted.ids()) {
    if (wanted[signal].host_kind() && rules_input(signal)) {
      given.push_back(*rules_input(signal));
    }
  }
  return given;
}

bool is_same(const Program& first, const Program& second) {
  const lola::Spec& one = first.rules.spec;
  const lola::Spec& other = second.rules.spec;
  return first.policy == second.policy && first.rules.areas == second.rules.areas &&
         std::ranges::equal(one.sources, other.sources, {}, &lola::Source::text,
                            &lola::Source::text) &&
         std::ranges::equal(one.constants, other.constants, {}, &lola::Constant::value,
                            &lola::Constant::value) &&
         std::ranges::equal(first.rules.bindings, second.rules.bindings, reads_alike);
}

}  // namespace app
