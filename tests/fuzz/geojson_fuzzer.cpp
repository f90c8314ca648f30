// The input is a file for --areas. It is refused by name, or else its rings are closed.

#include "app/platform/text/text_error.hpp"
#include "app/rules/geojson.hpp"
#include "tests/fuzz/fuzzer.hpp"

void fuzz::try_input(std::string_view input) {
  try {
    for (const lola::Area& area : app::parse_geojson(input, "areas").areas) {
      for (const lola::Area::Polygon& polygon : area.polygons) {
        for (const lola::Area::Ring& ring : polygon) {
          require(ring.size() >= 4 && ring.front() == ring.back());
        }
      }
    }
  } catch (const app::TextError& error) {
    require(std::string_view(error.what()).starts_with("areas:"));
  }
}
