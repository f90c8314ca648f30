#pragma once

#include <vector>

#include "app/cli/command.hpp"
#include "app/delivery/delivery.hpp"

namespace app::cli {

/// The flags for the output file, the spool and the broker.
std::vector<Option> delivery_options();

/// Throws UsageError. It creates nothing, so it can run before the link is touched.
DeliverySettings read_delivery_settings(const Arguments& arguments);

}  // namespace app::cli
