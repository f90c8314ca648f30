#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/sources/logs/trace_reader.hpp"
#include "tests/support/scratch_folder.hpp"

namespace test {

/// A file called trace.csv with the given bytes.
struct TraceFile {
  explicit TraceFile(const std::string& bytes);

  ScratchFolder folder;
  std::string path = folder / "trace.csv";
};

/// All that a reader makes of a trace, as the inputs of a spec would get it.
struct Reading {
  /// As "0 speed=50.0 | 1.5 rpm=900.0".
  std::string events;
  std::string notes;
  /// The names of the inputs without values, each followed by a space.
  std::string missing;
  /// Unix time in seconds.
  std::optional<double> start;
};

Reading read(const std::string& spec, const std::string& trace, app::TraceOptions options = {});

}  // namespace test
