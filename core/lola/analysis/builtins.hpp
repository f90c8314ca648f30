#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/lola/analysis/expression.hpp"

/// The names that the language itself defines.
namespace lola {

enum class Module { standard, math, regex };

struct BuiltinFunction {
  std::string_view name;
  Function function;
  Module module;
  /// The labels of its arguments, `_` for none: "_:index:". A final "..." allows any more.
  std::string_view labels;
  /// How many `<types>` it takes at most.
  std::size_t types;
  std::string_view example;
};

const BuiltinFunction* find_function(std::string_view name);
std::string_view name(Function function);

std::optional<Aggregator> find_aggregator(std::string_view name);
std::string name(Aggregator aggregator);
std::vector<std::string> aggregator_names();

/// Whether `a.NAME(5s)` stands for `a.aggregate(over: 5s, using: NAME)`.
bool is_window_shorthand(std::string_view name);

/// How to call the function or method of that name, or nothing if there is none.
std::string_view example_of(std::string_view name);
std::vector<std::string> callable_names();

}  // namespace lola
