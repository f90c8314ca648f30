#pragma once

#include <functional>
#include <string>
#include <vector>

/// Flags as typed constants, so that a part can declare and read its own without the argument
/// parser.
namespace app {

enum class Arity { flag, one, many };

/// A flag ("--budget") or, without dashes, a positional argument ("SPEC"), as the parser sees it.
/// Its address is its identity, so declare each once, at namespace scope.
struct Option {
  std::string name;
  std::string help;
  Arity arity = Arity::one;
  /// What stands for the value in the help, as "FILE". A configuration file finds a "FILE" or a
  /// "DIR" from its own folder, and merges the values of a placeholder with "=" name by name.
  std::string placeholder;
  bool required = false;
};

/// Throws std::invalid_argument with the cause.
template <typename Value>
using Parser = std::function<Value(const std::string&)>;

struct Flag : Option {
  Flag(std::string flag, std::string text)
      : Option{std::move(flag), std::move(text), Arity::flag} {}
};

template <typename Value, Arity count>
struct ValueOption : Option {
  ValueOption(std::string flag, std::string text, std::string value_name,
              Parser<Value> parser = std::identity(), bool is_required = false)
      : Option{std::move(flag), std::move(text), count, std::move(value_name), is_required},
        parse(std::move(parser)) {}

  Parser<Value> parse;
};

/// The last one given counts.
template <typename Value>
using Single = ValueOption<Value, Arity::one>;
template <typename Value>
using Repeated = ValueOption<Value, Arity::many>;

using Options = std::vector<std::reference_wrapper<const Option>>;

/// The groups, one after the other.
inline Options join(std::initializer_list<Options> groups) {
  Options options;
  for (const Options& group : groups) {
    options.insert(options.end(), group.begin(), group.end());
  }
  return options;
}

}  // namespace app
