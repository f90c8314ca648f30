#pragma once

#include "obd/profiles/signal_files.hpp"
#include "obd/protocol/bus/bytes.hpp"
#include "tests/support/catch.hpp"

namespace obd::profiles {

/// The files are named 0, 1 and so on.
inline LoadedSignals load(const std::vector<std::string>& texts) {
  std::vector<SignalFile> files;
  files.reserve(texts.size());
  for (const std::string& text : texts) {
    files.push_back({std::to_string(files.size()), text});
  }
  return load_signals(files);
}

inline std::optional<double> value(const Catalogue& catalogue, std::string_view name,
                                   std::string_view hex) {
  const Signal* signal = catalogue.find(name);
  REQUIRE(signal != nullptr);
  return decode(signal->is<NoRead>() ? signal->equivalents.at(0) : *signal, *from_hex(hex));
}

inline std::vector<std::string> stand_ins(const Catalogue& catalogue, std::string_view name) {
  std::vector<std::string> names;
  for (const Signal& way : catalogue.find(name)->equivalents) {
    names.push_back(way.name);
  }
  return names;
}

}  // namespace obd::profiles
