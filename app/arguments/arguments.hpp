#pragma once

#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

/// Flags as plain data, so that a part can declare and read its own without the argument parser.
namespace app {

/// A fault in the flags or the configuration. Like SpecError and TextError it is bad usage; any
/// other exception is a failure at run time.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class Arity { flag, one, many };

/// A flag ("--budget") or, without dashes, a positional argument ("SPEC").
struct Option {
  std::string name;
  std::string help;
  Arity arity = Arity::one;
  /// What stands for the value in the help, as "FILE". A configuration file finds a "FILE" or a
  /// "DIR" from its own folder, and merges the values of a placeholder with "=" name by name.
  std::string placeholder;
  bool required = false;
};

/// The groups, one after the other.
std::vector<Option> join(std::initializer_list<std::vector<Option>> groups);

/// What the user gave, as text, by option name.
class Arguments {
 public:
  struct Given {
    std::vector<std::string> values;
    /// How an error names the place: the flag, or a line of the configuration.
    std::string place;
  };

  void set(const std::string& name, Given given) { given_[name] = std::move(given); }

  bool has(const std::string& name) const { return given_.contains(name); }
  /// False if it is absent. Throws UsageError for a value other than true or false.
  bool flag(const std::string& name) const;
  std::optional<std::string> text(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;

  /// Throws UsageError, naming where the option was given.
  [[noreturn]] void refuse(const std::string& name, std::string_view cause) const;

 private:
  std::map<std::string, Given> given_;
};

}  // namespace app
