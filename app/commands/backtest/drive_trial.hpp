#pragma once

#include <functional>
#include <string>
#include <vector>

#include "app/commands/backtest/results.hpp"
#include "app/pipeline/alerts/alert_engine.hpp"
#include "app/sources/logs/trace_options.hpp"

namespace app::backtest {

/// The rules as they are, or with one constant set to one value. All want the same signals.
struct Variant {
  std::string constant;
  std::string value;
  std::shared_ptr<const Program> program;
};

/// What every drive is tried with. Several threads may share it.
struct Setup {
  std::vector<Variant> variants;
  std::string fingerprint;
  TraceOptions reading;
  std::size_t instance_cap = AlertOptions().instance_cap;
  bool cuts_excerpts = false;
};

struct DriveHooks {
  /// As TraceOptions::note.
  std::function<void(const std::string&)> note;
  /// Now and then, with the share of the file and the number of events so far.
  std::function<void(double, std::uint64_t)> progress;
};

/// Of no drive at all.
Results empty_results(const Setup& setup);

/// A file that cannot be read to its end counts as a failure, and for nothing else.
Results try_drive(const std::string& path, const Setup& setup, const DriveHooks& hooks);

}  // namespace app::backtest
