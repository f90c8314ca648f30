// Any file either replays in the order of time, or is refused with its place.

#include <string>

#include <sys/mman.h>
#include <unistd.h>

#include "app/sources/logs/drive_loader.hpp"
#include "app/sources/logs/trace_reader.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

using fuzz::require;

const app::Rules& rules() {
  static const lola::Source source{"fuzz.lola", R"(
    input speed : Float64
    input rpm : UInt64
    input mil : Bool
    #[signal="coolant_temp", unit="°F"]
    input hot : Int64
    input a : Float64
    input i : Int64
    input s : String
    input y : Bytes
    input p : (Float64, (String, UInt8))
    trigger speed > a "both")"};
  static const app::Rules compiled = app::make_rules({&source, 1});
  return compiled;
}

/// The path of a file in memory that holds the bytes.
std::string as_file(std::string_view bytes) {
  static const int file = ::memfd_create("trace", 0);
  require(::ftruncate(file, 0) == 0);
  require(::pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  return "/proc/self/fd/" + std::to_string(file);
}

void replay(const std::string& path) {
  app::TraceReader reader(path, rules(), {});
  lola::Time latest{};
  for (lola::Event event(rules().spec); reader.next(event); latest = event.time) {
    require(event.time >= latest);
  }
}

}  // namespace

void fuzz::try_input(std::string_view input) {
  const std::string path = as_file(input);
  try {
    replay(path);
    // Loading a drive is ten times as slow, and shares all but its last step.
    if (input.size() % 16 == 0) {
      app::load_drive(path, rules().catalogue, {});
    }
  } catch (const app::TextError& error) {
    require(std::string_view(error.what()).find(path) != std::string_view::npos);
  }
}
