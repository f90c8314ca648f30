// Any file either replays in the order of time, or is refused with its place.

#include <string>

#include <sys/mman.h>
#include <unistd.h>

#include "app/pipeline/pipeline.hpp"
#include "app/sources/logs/drive_loader.hpp"
#include "app/sources/logs/trace_reader.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

using fuzz::require;

struct NoSink : app::Sink {
  app::RecordKinds wanted() const override {
    return {app::RecordKind::alert, app::RecordKind::trip};
  }
  void publish(const app::Record& /*record*/) override {}
};

const std::shared_ptr<const app::Program>& program() {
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
    input trip_distance : Float64
    trigger speed > a "both")"};
  static const auto compiled = std::make_shared<const app::Program>(
      app::make_rules({&source, 1}), app::Program::Reports{.trips = true, .position = true});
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
  app::TraceReader reader(path, program()->wanted, {});
  NoSink sink;
  app::Pipeline pipeline(program(), sink);
  while (app::Samples* samples = reader.next()) {
    require(samples->time >= pipeline.now());
    pipeline.accept(*samples);
  }
  pipeline.finish();
}

}  // namespace

void fuzz::try_input(std::string_view input) {
  const std::string path = as_file(input);
  try {
    replay(path);
    // Loading a drive is ten times as slow, and shares all but its last step.
    if (input.size() % 16 == 0) {
      app::load_drive(path, program()->rules.catalogue, {});
    }
  } catch (const app::TextError& error) {
    require(std::string_view(error.what()).find(path) != std::string_view::npos);
  }
}
