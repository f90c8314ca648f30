#pragma once

#include <functional>
#include <string>
#include <vector>

#include "app/options/arguments/arguments.hpp"

namespace app::cli {

enum class ExitStatus { done = 0, failed = 1, bad_usage = 2, alert_raised = 3 };

/// A subcommand as plain data, so that only one file includes the argument parser.
struct Command {
  std::string name;
  std::string summary;
  Options options;
  /// Whole command lines, shown under the help.
  std::vector<std::string> examples;
  /// Further help, shown above the examples.
  std::string notes;
  std::function<ExitStatus(const Arguments&)> run;
};

}  // namespace app::cli
