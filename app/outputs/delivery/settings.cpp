#include "app/outputs/delivery/settings.hpp"

#include "app/state/option.hpp"

namespace app {
namespace {

constexpr Size smallest_output{1'000, "1kB"};
constexpr Size largest_output{1'000'000'000'000, "1000GB"};
/// Each rotation renames every one of them.
constexpr unsigned max_rotations = 100;

const Single<std::filesystem::path> output_option{
    "--output", "Also append the records to this file, as JSON Lines", "FILE", parse_path};
const Single<std::uint64_t> size_option{"--output-size",
                                        "Rotate the file at this size (default 10MB)", "SIZE",
                                        size_within(smallest_output, largest_output)};
const Single<std::uint64_t> keep_option{"--output-keep", "Keep this many rotated files (default 4)",
                                        "N", whole_number_within(0, max_rotations)};

std::optional<OutputFile> read_output_file(const Arguments& arguments) {
  const std::optional<std::filesystem::path> path = arguments[output_option];
  arguments.require({size_option, keep_option}, path.has_value(), "--output");
  if (!path) {
    return std::nullopt;
  }
  OutputFile file{.path = *path};
  file.max_bytes = arguments[size_option].value_or(file.max_bytes);
  file.rotations = static_cast<unsigned>(arguments[keep_option].value_or(file.rotations));
  return file;
}

}  // namespace

Options delivery_options() {
  return join(
      {{output_option, size_option, keep_option, state::directory_option}, fleet::options()});
}

DeliverySettings read_delivery_settings(const Arguments& arguments) {
  return {.output_file = read_output_file(arguments),
          .state_directory = arguments[state::directory_option],
          .fleet = fleet::read_settings(arguments, arguments.has(state::directory_option))};
}

}  // namespace app
