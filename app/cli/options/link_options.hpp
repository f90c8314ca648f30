#pragma once

#include <memory>
#include <vector>

#include "app/arguments/arguments.hpp"
#include "obd/link/link.hpp"
#include "obd/link/options.hpp"
#include "obd/signals/catalogue.hpp"

namespace app::cli {

/// `--source`, the flags that tune a link, and the simulator's. `--budget` and `--max-pids` are the
/// command's own.
std::vector<Option> link_options();

/// Opens `--source`. `options` brings the budget and the most PIDs a request; the flags give the
/// rest. Throws UsageError.
std::unique_ptr<obd::Link> open_link(const Arguments& arguments, const obd::Catalogue& catalogue,
                                     obd::LinkOptions options);

}  // namespace app::cli
