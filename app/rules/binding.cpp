#include "app/rules/binding.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/rules/signal_hints.hpp"
#include "app/samples/samples.hpp"

namespace app {
namespace {

constexpr std::string_view see_catalogue = "`obdmon signals` lists them all";

const obd::Signal* signal_by_name(const lola::Tag& tag, const obd::Catalogue& catalogue,
                                  lola::Diagnostics& faults) {
  const obd::Signal* signal = catalogue.find(tag.value);
  if (signal == nullptr) {
    faults.push_back({tag.value_span, fmt::format("unknown signal `{}`", tag.value),
                      hint_for_signal(tag.value, catalogue, see_catalogue)});
  }
  return signal;
}

/// Of a PID's several values: the one that has the name, or else the main one.
const obd::Signal* signal_by_pid(const lola::Tag& tag, std::string_view name,
                                 const obd::Catalogue& catalogue, lola::Diagnostics& faults) {
  const std::optional<obd::Pid> pid = obd::parse_pid(tag.value);
  if (!pid) {
    faults.push_back({tag.value_span, fmt::format("`{}` is not a PID", tag.value),
                      "write it in hexadecimal, as \"0x0D\""});
    return nullptr;
  }
  const auto signals = catalogue.find(*pid);
  if (signals.empty()) {
    faults.push_back({tag.value_span, fmt::format("no signal has the PID {}", to_string(*pid)),
                      std::string(see_catalogue)});
    return nullptr;
  }
  const auto named = std::ranges::find(signals, name, &obd::Signal::name);
  return named == signals.end() ? signals.front() : *named;
}

const obd::Signal* find_signal(const lola::Input& input, const obd::Catalogue& catalogue,
                               lola::Diagnostics& faults) {
  const lola::Tag* name = lola::find_tag(input.tags, "signal");
  const lola::Tag* pid = lola::find_tag(input.tags, "pid");
  if (pid == nullptr) {
    return name == nullptr ? catalogue.find(input.name) : signal_by_name(*name, catalogue, faults);
  }
  const obd::Signal* signal =
      signal_by_pid(*pid, name == nullptr ? input.name : name->value, catalogue, faults);
  if (signal != nullptr && name != nullptr && signal->name != name->value) {
    faults.push_back({pid->value_span,
                      fmt::format("this PID is `{}`, not `{}`", signal->name, name->value),
                      "keep only one of `signal` and `pid`"});
    return nullptr;
  }
  return signal;
}

std::optional<Binding> in_unit(const obd::Signal& signal, const lola::Input& input,
                               lola::Diagnostics& faults) {
  const lola::Tag* tag = lola::find_tag(input.tags, "unit");
  if (tag == nullptr) {
    return Binding{&signal, signal.unit, {}};
  }
  const obd::Unit unit(tag->value);
  if (const auto convert = obd::conversion(signal.unit, unit)) {
    return Binding{&signal, unit, *convert};
  }
  const std::string choices =
      fmt::format("use one of: {}", fmt::join(obd::convertible_symbols(signal.unit), ", "));
  faults.push_back({tag->value_span,
                    fmt::format("`{}` cannot be given in `{}`", signal.name, tag->value),
                    signal.unit.symbol().empty() ? "it has no unit: remove the tag" : choices});
  return std::nullopt;
}

/// Says so if the input's type would turn some reading into a wrong value.
std::optional<lola::Diagnostic> misfit(const lola::Input& input, const Binding& binding) {
  const obd::Signal& signal = *binding.signal;
  const lola::TypeKind kind = input.type.kind;
  const bool is_flag = signal.kind == obd::Signal::Kind::flag;
  const std::string type = to_string(input.type);
  if (signal.kind == obd::Signal::Kind::text) {
    const lola::Diagnostic fault{
        input.span, fmt::format("the signal `{}` cannot be read as {}", signal.name, type),
        "declare it as String"};
    return kind == lola::TypeKind::string ? std::nullopt : std::optional(fault);
  }
  const bool fits = input.type.is_number() || (is_flag && kind == lola::TypeKind::boolean) ||
                    (!signal.choices.empty() && kind == lola::TypeKind::string);
  if (!fits) {
    return lola::Diagnostic{input.span,
                            fmt::format("the signal `{}` cannot be read as {}", signal.name, type),
                            is_flag ? "declare it as Bool" : "declare it as Float64"};
  }
  const bool is_unsigned =
      kind == lola::TypeKind::unsigned_integer || kind == lola::TypeKind::unsigned_fixed;
  if (is_unsigned && binding.convert(obd::limits(signal).least) < 0) {
    return lola::Diagnostic{
        input.span, fmt::format("`{}` can be negative, which {} cannot hold", signal.name, type),
        "declare it as Float64 or Int64"};
  }
  return std::nullopt;
}

bool has_binding_tag(const lola::Input& input) {
  return std::ranges::any_of(input.tags, [](const lola::Tag& tag) {
    return tag.key == "signal" || tag.key == "pid" || tag.key == "unit";
  });
}

}  // namespace

std::optional<Binding> bind(const lola::Input& input, const obd::Catalogue& catalogue,
                            lola::Diagnostics& faults) {
  const obd::Signal* signal = find_signal(input, catalogue, faults);
  if (signal == nullptr) {
    return std::nullopt;
  }
  std::optional<Binding> binding = in_unit(*signal, input, faults);
  if (const auto fault = binding ? misfit(input, *binding) : std::nullopt) {
    if (has_binding_tag(input)) {
      faults.push_back(*fault);
    }
    return std::nullopt;
  }
  if (binding) {
    binding->exact = lola::find_tag(input.tags, "pid") != nullptr;
  }
  return binding;
}

lola::Diagnostic explain_unbound(const lola::Input& input, const obd::Catalogue& catalogue) {
  if (const obd::Signal* signal = catalogue.find(input.name)) {
    return misfit(input, {signal, signal->unit, {}}).value();
  }
  return {input.span, fmt::format("unknown signal `{}`", input.name),
          hint_for_signal(input.name, catalogue,
                          "take a name from `obdmon signals`, or add #[signal=\"NAME\"]")};
}

lola::Value input_value(const Binding& binding, const lola::Type& type, double reading) {
  double value = converted(binding.convert, reading);
  // At 21:40 the whole hour is 21.
  if (type.is_integer() &&
      binding.signal->origin == obd::Origin(obd::HostValue{obd::HostValue::Kind::hour})) {
    value = std::floor(value);
  }
  switch (type.kind) {
    case lola::TypeKind::boolean:
      return {value != 0};
    case lola::TypeKind::string:
      return {std::string(label_of(*binding.signal, reading))};
    case lola::TypeKind::signed_integer:
      return {static_cast<std::int64_t>(std::llround(value))};
    case lola::TypeKind::unsigned_integer:
      return {static_cast<std::uint64_t>(std::llround(std::max(value, 0.0)))};
    default:
      return {value};
  }
}

}  // namespace app
