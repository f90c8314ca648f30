#pragma once

#include <vector>

#include "app/delivery/output_kind.hpp"
#include "app/fleet/settings.hpp"

namespace app {

struct DeliverySettings {
  struct Output {
    OutputKind kind;
    /// Empty if it is turned off.
    OpenWriter open;
  };

  std::vector<Output> outputs;
  fleet::Settings fleet;
};

/// The flags of every output, the spool and the broker.
Options delivery_options();

/// Throws UsageError. It creates nothing.
DeliverySettings read_delivery_settings(const Arguments& arguments);

}  // namespace app
