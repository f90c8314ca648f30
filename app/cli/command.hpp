#pragma once

#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace app::cli {

enum class ExitStatus { done = 0, failed = 1, bad_usage = 2, alert_raised = 3 };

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
  /// What stands for the value in the help, as "FILE".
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
  bool flag(const std::string& name) const { return text(name) == "true"; }
  std::optional<std::string> text(const std::string& name) const;
  std::vector<std::string> texts(const std::string& name) const;

  /// Throws UsageError, naming where the option was given.
  [[noreturn]] void refuse(const std::string& name, std::string_view cause) const;

 private:
  std::map<std::string, Given> given_;
};

/// A subcommand as plain data, so that only one file includes the argument parser.
struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  /// Whole command lines, shown under the help.
  std::vector<std::string> examples;
  /// Further help, shown above the examples.
  std::string notes;
  std::function<ExitStatus(const Arguments&)> run;
};

}  // namespace app::cli
