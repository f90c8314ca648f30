// The input is a file for --signals, of any format. It is refused, or else each of its signals can
// be decoded and goes only to a diagnostic id.

#include <cmath>

#include "obd/profiles/signal_files.hpp"
#include "obd/protocol/bus/bytes.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

void try_signal(const obd::Signal& signal, obd::ByteView data) {
  for (const obd::Signal& source : signal.sources()) {
    if (const obd::DiagnosticRead* read = source.read()) {
      const std::uint8_t service = read->pid.service;
      fuzz::require(service == 0x01 || service == 0x21 || service == 0x22);
      fuzz::require(!read->ecu || is_diagnostic(*read->ecu));
      fuzz::require(!std::isnan(decode(source, data).value_or(0)));
    }
  }
}

}  // namespace

void fuzz::try_input(std::string_view input) {
  const obd::profiles::SignalFile file{"file", std::string(input)};
  const obd::Bytes data(input.begin(), input.end());
  obd::Catalogue catalogue;
  try {
    catalogue = obd::profiles::load_signals({&file, 1}).catalogue.for_model_year(2020);
  } catch (const obd::DefinitionError&) {
    return;
  }
  for (const obd::Signal& signal : catalogue.all()) {
    for (const obd::Signal* way : signal.ways_to_read()) {
      if (way->profile) {
        try_signal(*way, data);
      }
    }
  }
}
