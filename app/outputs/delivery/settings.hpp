#pragma once

#include "app/outputs/delivery/file_writer.hpp"
#include "app/outputs/fleet/settings.hpp"
#include "app/state/disk_thread.hpp"

namespace app {

struct DeliverySettings {
  std::optional<OutputFile> output_file;
  std::optional<std::filesystem::path> state_directory;
  state::DiskTiming disk_timing;
  fleet::Settings fleet;

  /// Whether records go to a server or a spool, where they end up beside those of other runs.
  bool records_outlive_run() const { return state_directory || fleet.has_server(); }
};

/// The flags of every output, the state directory and the servers.
Options delivery_options();

/// Throws UsageError. It creates nothing.
DeliverySettings read_delivery_settings(const Arguments& arguments);

}  // namespace app
