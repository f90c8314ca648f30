#include "core/lola/analysis/builtins.hpp"

#include <algorithm>
#include <array>

#include "core/base/text.hpp"

namespace lola {
namespace {

constexpr auto functions = std::to_array<BuiltinFunction>({
    {"cast", Function::cast, Module::standard, "_:", 2, "`cast<Int64, Float64>(a)`"},
    {"widen", Function::cast, Module::standard, "_:", 2, "`widen<Int64>(a)`"},
    {"at", Function::at, Module::standard, "_:index:", 0, "`bytes.at(index: 0)`"},
    {"format", Function::format, Module::standard, "_:...", 0, "`\"{{}} km/h\".format(a)`"},
    {"sqrt", Function::sqrt, Module::math, "_:", 1, "`sqrt(a)`"},
    {"sin", Function::sin, Module::math, "_:", 1, "`sin(a)`"},
    {"cos", Function::cos, Module::math, "_:", 1, "`cos(a)`"},
    {"tan", Function::tan, Module::math, "_:", 1, "`tan(a)`"},
    {"arcsin", Function::arcsin, Module::math, "_:", 1, "`arcsin(a)`"},
    {"arccos", Function::arccos, Module::math, "_:", 1, "`arccos(a)`"},
    {"arctan", Function::arctan, Module::math, "_:", 1, "`arctan(a)`"},
    {"abs", Function::abs, Module::math, "_:", 1, "`abs(a)`"},
    {"min", Function::min, Module::math, "_:_:...", 1, "`min(a, b)`, or `a.min(5s)` for a window"},
    {"max", Function::max, Module::math, "_:_:...", 1, "`max(a, b)`, or `a.max(5s)` for a window"},
    {"round", Function::round, Module::math, "_:_:", 1, "`round(a, 2)` for two decimal places"},
    {"matches", Function::matches, Module::regex, "_:regex:", 1, "`text.matches(regex: \"^P0\")`"},
});

struct SpecialForm {
  std::string_view name;
  std::string_view example;
};

constexpr auto special_forms = std::to_array<SpecialForm>({
    {"offset", "`a.offset(by: -1, or: 0)`"},
    {"last", "`a.last(or: 0)`"},
    {"hold", "`a.hold(or: 0)`"},
    {"get", "`a.get(or: 0)`"},
    {"is_fresh", "`a.is_fresh()`"},
    {"age", "`speed.age()`"},
    {"defaults", "`a.hold().defaults(to: 0)`"},
    {"aggregate",
     "`a.aggregate(over: 5s, using: sum)`, or with `over_exactly`, `over_discrete`, "
     "`over_exactly_discrete` or `over_instances`"},
    {"rate", "`rate(speed, over: 1s)`"},
    {"total", "`total(speed)`, or `total(speed, reset: parked)`"},
    {"distance", "`distance(latitude, longitude, 48.137, 11.576)`"},
    {"inside", "`inside(latitude, longitude)`, or `inside(latitude, longitude, area: \"depot\")`"},
    {"area_value", "`area_value(latitude, longitude, of: \"speed_limit\", or: 130.0)`"},
    {"delta", "`delta(a, or: 0)`"},
    {"prob", "`prob(of: a)`, `prob(of: a, given: b)` or that with `prior: 0.5, confidence: 2.0`"},
});

struct NamedAggregation {
  std::string_view name;
  Aggregation kind;
};

/// An aggregation's first name is the one that is printed.
constexpr auto aggregations = std::to_array<NamedAggregation>({
    {"count", Aggregation::count},
    {"sum", Aggregation::sum},
    {"Σ", Aggregation::sum},
    {"min", Aggregation::min},
    {"max", Aggregation::max},
    {"avg", Aggregation::average},
    {"average", Aggregation::average},
    {"µ", Aggregation::average},
    {"integral", Aggregation::integral},
    {"last", Aggregation::last},
    {"median", Aggregation::percentile},
    {"med", Aggregation::percentile},
    {"var", Aggregation::variance},
    {"variance", Aggregation::variance},
    {"σ²", Aggregation::variance},
    {"sd", Aggregation::standard_deviation},
    {"standard_deviation", Aggregation::standard_deviation},
    {"σ", Aggregation::standard_deviation},
    {"cov", Aggregation::covariance},
    {"covariance", Aggregation::covariance},
    {"forall", Aggregation::forall},
    {"conjunction", Aggregation::forall},
    {"exists", Aggregation::exists},
    {"disjunction", Aggregation::exists},
    {"true_ratio", Aggregation::true_ratio},
});

constexpr std::string_view percentile_prefix = "pctl";
constexpr int median = 50;

constexpr auto window_shorthands = std::to_array<std::string_view>(
    {"count", "sum", "min", "max", "avg", "integral", "med", "var", "sd", "cov"});

template <class Table>
void append_names(const Table& table, std::vector<std::string>& names) {
  for (const auto& entry : table) {
    names.emplace_back(entry.name);
  }
}

}  // namespace

const BuiltinFunction* find_function(std::string_view name) {
  const auto* found = std::ranges::find(functions, name, &BuiltinFunction::name);
  return found == functions.end() ? nullptr : found;
}

std::string_view name(Function function) {
  if (function == Function::inside) {
    return "inside";
  }
  return std::ranges::find(functions, function, &BuiltinFunction::function)->name;
}

std::optional<Aggregator> find_aggregator(std::string_view name) {
  const auto* found = std::ranges::find(aggregations, name, &NamedAggregation::name);
  if (found != aggregations.end()) {
    return Aggregator{found->kind, found->kind == Aggregation::percentile ? median : 0};
  }
  if (!name.starts_with(percentile_prefix)) {
    return std::nullopt;
  }
  const auto percentile = base::parse_number<int>(name.substr(percentile_prefix.size()));
  if (!percentile || *percentile > 100) {
    return std::nullopt;
  }
  return Aggregator{Aggregation::percentile, *percentile};
}

std::string name(Aggregator aggregator) {
  if (aggregator.kind == Aggregation::percentile && aggregator.percentile != median) {
    return std::string(percentile_prefix) + std::to_string(aggregator.percentile);
  }
  return std::string(
      std::ranges::find(aggregations, aggregator.kind, &NamedAggregation::kind)->name);
}

std::vector<std::string> aggregator_names() {
  std::vector<std::string> names;
  append_names(aggregations, names);
  return names;
}

bool is_window_shorthand(std::string_view name) {
  return std::ranges::count(window_shorthands, name) > 0;
}

std::string_view example_of(std::string_view name) {
  if (const BuiltinFunction* function = find_function(name)) {
    return function->example;
  }
  if (find_aggregator(name) && name != "last") {
    return "a window, as in `a.aggregate(over: 5s, using: sum)`";
  }
  const auto* form = std::ranges::find(special_forms, name, &SpecialForm::name);
  return form == special_forms.end() ? "" : form->example;
}

std::vector<std::string> callable_names() {
  std::vector<std::string> names;
  append_names(functions, names);
  append_names(special_forms, names);
  return names;
}

}  // namespace lola
