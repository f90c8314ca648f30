#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "app/options/arguments/arguments.hpp"
#include "app/outputs/delivery/writer.hpp"
#include "app/outputs/fleet/settings.hpp"

namespace app {

/// Throws std::runtime_error, which stops the run before it starts.
using OpenWriter = std::function<std::unique_ptr<Writer>()>;

/// An output that flags turn on. It gets the emitted records through an OutputQueue of its own.
struct OutputKind {
  /// For messages, as "the output file".
  std::string name;
  /// The metric that counts the records it lost.
  std::string dropped_metric;
  /// How long a stop waits for it.
  std::chrono::seconds stop_timeout{};
  /// Flags of `obdmon run`, and so keys of its configuration.
  Options options;
  /// Empty if the flags do not turn it on. Throws UsageError, and creates nothing.
  OpenWriter (*read)(const Arguments&) = nullptr;
};

struct DeliverySettings {
  struct Output {
    OutputKind kind;
    /// Empty if it is turned off.
    OpenWriter open;
  };

  std::vector<Output> outputs;
  fleet::Settings fleet;

  /// Whether records go to a server or a spool, where they end up beside those of other runs.
  bool records_outlive_run() const { return fleet.forwards(); }
};

/// The flags of every output, the spool and the broker.
Options delivery_options();

/// Throws UsageError. It creates nothing.
DeliverySettings read_delivery_settings(const Arguments& arguments);

}  // namespace app
