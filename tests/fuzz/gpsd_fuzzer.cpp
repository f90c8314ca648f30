// The input is what gpsd sends. Its last fix is a place on earth, wherever the bytes are cut.

#include <cmath>

#include "obd/position/gpsd_protocol.hpp"
#include "tests/fuzz/fuzzer.hpp"

void fuzz::try_input(std::string_view input) {
  const obd::Fix whole = obd::gpsd::Parser().accept(input).value_or(obd::Fix());
  obd::gpsd::Parser parser;
  obd::Fix pieced;
  for (const char byte : input) {
    pieced = parser.accept({&byte, 1}).value_or(pieced);
  }
  require(whole.latitude == pieced.latitude && whole.longitude == pieced.longitude);
  require(std::abs(whole.latitude.value_or(0)) <= 90);
  require(std::abs(whole.longitude.value_or(0)) <= 180);
}
