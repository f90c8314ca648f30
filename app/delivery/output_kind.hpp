#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "app/arguments/arguments.hpp"
#include "app/delivery/outlet.hpp"

namespace app {

/// Throws std::runtime_error, which stops the run before it starts.
using OpenOutlet = std::function<std::unique_ptr<Outlet>()>;

/// An output that flags turn on. It gets the emitted records through a Relay of its own.
struct OutputKind {
  /// For messages, as "the output file".
  std::string name;
  /// The metric that counts the records it lost.
  std::string dropped_metric;
  /// How long a stop waits for it.
  std::chrono::seconds stop_timeout{};
  /// Flags of `obdmon run`, and so keys of its configuration.
  std::vector<Option> options;
  /// Empty if the flags do not turn it on. Throws UsageError, and creates nothing.
  OpenOutlet (*read)(const Arguments&) = nullptr;
};

}  // namespace app
