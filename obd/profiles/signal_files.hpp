#pragma once

#include <span>
#include <string>
#include <vector>

#include "obd/signals/catalogue.hpp"

namespace obd::profiles {

/// An OBDb signal set, a Torque PID list or our own TOML, which its text tells apart.
struct SignalFile {
  std::string name;
  /// In UTF-8.
  std::string text;
};

struct LoadedSignals {
  /// The standard signals, and then those of the files.
  Catalogue catalogue;
  /// The rows that were left out or not wholly followed, each as "file:line: cause".
  std::vector<std::string> remarks;
};

/// Throws DefinitionError for a fault in TOML, and for a profile of which nothing can be used.
LoadedSignals load_signals(std::span<const SignalFile> files);

}  // namespace obd::profiles
