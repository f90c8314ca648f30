#include <cstdint>
#include <cstdlib>
#include <string>

#include <sys/mman.h>
#include <unistd.h>

#include "app/traces/drive_loader.hpp"
#include "app/traces/trace_reader.hpp"

namespace {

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
std::string as_file(const std::uint8_t* data, std::size_t size) {
  static const int file = ::memfd_create("trace", 0);
  if (::ftruncate(file, 0) != 0 || ::pwrite(file, data, size, 0) != static_cast<ssize_t>(size)) {
    std::abort();
  }
  return "/proc/self/fd/" + std::to_string(file);
}

void replay(const std::string& path) {
  app::TraceReader reader(path, rules(), {});
  lola::Time latest{};
  for (lola::Event event(rules().spec); reader.next(event); latest = event.time) {
    if (event.time < latest) {
      std::abort();
    }
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string path = as_file(data, size);
  try {
    replay(path);
    // Loading a drive is ten times as slow, and shares all but its last step.
    if (size % 16 == 0) {
      app::load_drive(path, rules().catalogue, {});
    }
  } catch (const app::TextError&) {
    return 0;
  }
  return 0;
}
