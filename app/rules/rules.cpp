#include "app/rules/rules.hpp"

#include <algorithm>

#include "app/rules/dependencies.hpp"
#include "app/rules/signal_hints.hpp"
#include "core/lola/analysis/unique_names.hpp"
#include "core/lola/syntax/lexer.hpp"
#include "obd/signals/fix.hpp"

namespace app {
namespace {

std::string without_last_line_end(std::string text) {
  text.erase(text.find_last_not_of('\n') + 1);
  return text;
}

bool is_trip_distance(const std::optional<Binding>& binding) {
  return binding && binding->host_kind() == obd::HostValue::Kind::trip_distance;
}

/// The rules' own input for the signal, if it takes the values as they are, or else a new one.
lola::InputId input_for(Rules& rules, const obd::Signal& signal) {
  lola::UniqueNames names;
  for (const lola::InputId id : rules.spec.input_ids()) {
    const std::optional<Binding>& binding = rules.binding(id);
    const lola::Type& type = rules.spec[id].type;
    // Whole degrees are no position, but whole km/h are all that a car gives.
    const bool is_exact = signal.is_polled() || type == lola::Type::float64();
    if (binding && *binding->signal == signal && binding->unit == signal.unit && is_exact) {
      return id;
    }
    names.take(rules.spec[id].name);
  }
  for (const lola::Output& output : rules.spec.outputs) {
    names.take(output.name);
  }
  rules.spec.inputs.push_back({{.name = names.take(signal.name), .type = lola::Type::float64()}});
  rules.bindings.emplace_back(Binding{&signal, signal.unit});
  return lola::id_at<lola::InputId>(rules.spec.inputs.size() - 1);
}

/// `name` is the signal's. A new input is hidden.
lola::InputId add_gauge(Rules& rules, const obd::Catalogue& catalogue, std::string_view name) {
  const std::size_t inputs_before = rules.spec.inputs.size();
  const lola::InputId input = input_for(rules, *catalogue.find(name));
  if (lola::index(input) == inputs_before) {
    rules.hidden.insert(input);
  }
  rules.gauges.emplace(name, input);
  return input;
}

/// A user's own signal may have the name of the receiver's, so the standard catalogue is asked.
void add_coordinates(Rules& rules) {
  for (const char* name : {"latitude", "longitude"}) {
    rules.hidden.erase(add_gauge(rules, obd::Catalogue(), name));
  }
}

bool is_coordinate(const std::optional<Binding>& binding) {
  return binding && binding->signal->name == "latitude" &&
         binding->signal->comes_from(obd::PushedValue::receiver);
}

/// Such a file is often one that a power cut or an editor has emptied.
void refuse_empty_sources(const lola::Spec& spec, lola::Diagnostics& faults) {
  for (std::uint32_t source = 0; source < spec.sources.size(); ++source) {
    const std::vector<lola::Token> tokens = lola::tokenize(spec.sources[source].text, source);
    if (std::ranges::none_of(tokens, [](const lola::Token& token) {
          return token.is("input") || token.is("output") || token.is("trigger");
        })) {
      faults.push_back(
          {{source, 0, 0},
           "this file has no rule, and so would watch nothing",
           "a rule is like `input speed : Float64  trigger speed > 130 for 10s \"speeding\"`"});
    }
  }
}

}  // namespace

SpecError::SpecError(const lola::Diagnostics& faults, std::span<const lola::Source> sources)
    : std::runtime_error(without_last_line_end(lola::render(faults, sources))) {}

Rules make_rules(std::span<const lola::Source> sources, const obd::Catalogue& catalogue,
                 lola::CompileOptions options) {
  options.suggest_input = [&](std::string_view name) {
    return suggest_input(name, catalogue);
  };
  lola::Compilation compiled = lola::compile(sources, options);
  if (!compiled.spec) {
    throw SpecError(compiled.diagnostics, sources);
  }
  Rules rules{
      .spec = std::move(*compiled.spec), .catalogue = catalogue, .areas = std::move(options.areas)};
  lola::Diagnostics faults;
  for (const lola::Input& input : rules.spec.inputs) {
    rules.bindings.push_back(app::bind(input, rules.catalogue, faults));
  }
  if (std::ranges::any_of(rules.bindings, is_trip_distance)) {
    rules.trip_speed = input_for(rules, *rules.catalogue.find("speed"));
  }
  if (std::ranges::any_of(rules.bindings, is_coordinate)) {
    add_coordinates(rules);
  }
  rules.triggers = read_rules(rules.spec, faults);
  refuse_empty_sources(rules.spec, faults);
  if (!faults.empty()) {
    throw SpecError(faults, sources);
  }
  return rules;
}

bool reads_receiver(const Rules& rules) {
  return std::ranges::any_of(rules.bindings, [](const std::optional<Binding>& binding) {
    return binding && binding->signal->comes_from(obd::PushedValue::receiver);
  });
}

void watch_position(Rules& rules) {
  add_coordinates(rules);
  for (const obd::FixField& field : obd::fix_fields) {
    add_gauge(rules, obd::Catalogue(), field.signal);
  }
}

void watch_parking(Rules& rules) {
  add_gauge(rules, obd::Catalogue(), "parked");
}

void add_exact_input(Rules& rules, const obd::Signal& signal, lola::Type type) {
  add_unbound_input(rules, signal.name, std::move(type));
  rules.bindings.back() = Binding{.signal = &signal, .unit = signal.unit, .exact = true};
}

void add_unbound_input(Rules& rules, std::string_view name, lola::Type type) {
  rules.spec.inputs.push_back({{.name = std::string(name), .type = std::move(type)}});
  rules.bindings.emplace_back();
}

void watch_trips(Rules& rules) {
  for (const char* name : {"speed", "rpm", "fuel_rate", "maf"}) {
    add_gauge(rules, rules.catalogue, name);
  }
  const lola::InputId is_diesel = add_gauge(rules, rules.catalogue, "compression_ignition");
  if (rules.hidden.contains(is_diesel)) {
    rules.spec.inputs[lola::index(is_diesel)].tags.push_back({"deadline", "2min"});
  }
  // A hybrid gives these without a profile, but what its battery gives back is no energy used.
  for (const char* name : {"traction_battery_voltage", "traction_battery_current"}) {
    const auto is_makers = [](const obd::Signal* way) {
      return way->profile.has_value();
    };
    if (std::ranges::any_of(rules.catalogue.find(name)->ways_to_read(), is_makers)) {
      add_gauge(rules, rules.catalogue, name);
    }
  }
}

void require_signals(const Rules& rules) {
  lola::Diagnostics faults;
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    const lola::Input& input = rules.spec.inputs[position];
    if (!rules.bindings[position] && !input.is_clock()) {
      faults.push_back(explain_unbound(input, rules.catalogue));
    }
  }
  if (!faults.empty()) {
    throw SpecError(faults, rules.spec.sources);
  }
}

std::vector<std::string> rules_blinded_by(const Rules& rules, lola::InputId input) {
  std::vector<std::string> names;
  for (std::size_t position = 0; position < rules.triggers.size(); ++position) {
    const lola::OutputId trigger = rules.spec.triggers[position];
    const auto needs_it = [&](lola::InputId needed) {
      return needed == input ||
             (input == rules.trip_speed && is_trip_distance(rules.binding(needed)));
    };
    if (std::ranges::any_of(inputs_needed_by(rules.spec, trigger), needs_it)) {
      names.push_back(rules.triggers[position].name);
    }
  }
  return names;
}

}  // namespace app
