#pragma once

#include <memory>

#include "app/options/arguments/arguments.hpp"
#include "app/sources/live/host_clock.hpp"
#include "core/base/host_port.hpp"
#include "obd/link/address.hpp"
#include "obd/link/link.hpp"
#include "obd/link/options.hpp"
#include "obd/link/push_source.hpp"
#include "obd/signals/catalogue.hpp"

namespace app::cli {

/// `--source`, the flags that tune a link, and the simulator's. `--budget` and `--max-pids` are the
/// command's own.
Options link_options();

extern const Single<obd::LinkAddress> source_option;

/// Nothing stands for the simulated drive's own positions.
extern const Single<std::optional<base::HostPort>> gps_option;

/// A link, and the loop that drives it.
struct Connection {
  std::unique_ptr<obd::Loop> loop;
  std::unique_ptr<obd::Link> link;
  /// The machine's, unless a simulated drive has times of its own.
  std::function<Dating(Time)> dating = dating_by_host_clock;
  /// Null unless the position is wanted, and there is a way to it.
  std::unique_ptr<obd::PushSource> receiver;
};

/// Opens `--source`. `options` brings the budget and the most PIDs a request; the flags give the
/// rest. Throws UsageError.
Connection connect(const Arguments& arguments, const obd::Catalogue& catalogue,
                   obd::LinkOptions options, bool wants_position = false);

/// Logs a command that the transmit gate has stopped.
void log_denied(const std::string& command);

}  // namespace app::cli
