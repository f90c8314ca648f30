#include "app/outputs/delivery/settings.hpp"

#include "app/outputs/delivery/file_writer.hpp"
#include "app/outputs/fleet/options.hpp"

namespace app {
namespace {

/// In the order of the help.
std::vector<OutputKind> output_kinds() {
  return {file_output()};
}

}  // namespace

Options delivery_options() {
  Options options;
  for (const OutputKind& kind : output_kinds()) {
    options = join({options, kind.options});
  }
  return join({options, fleet::options()});
}

DeliverySettings read_delivery_settings(const Arguments& arguments) {
  DeliverySettings settings{.fleet = fleet::read_settings(arguments)};
  for (const OutputKind& kind : output_kinds()) {
    settings.outputs.push_back({kind, kind.read(arguments)});
  }
  return settings;
}

}  // namespace app
