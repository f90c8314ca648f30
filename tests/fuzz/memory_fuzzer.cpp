// The input is the JSON of a state directory's memory. It is refused, or else it reads back the
// same.

#include <stdexcept>

#include "app/records/memory.hpp"
#include "tests/fuzz/fuzzer.hpp"

void fuzz::try_input(std::string_view input) {
  app::Memory memory;
  try {
    memory = app::parse_memory(input);
  } catch (const std::invalid_argument&) {
    return;
  }
  const app::Memory again = app::parse_memory(to_json(memory));
  require(again.streams == memory.streams && again.alerts.size() == memory.alerts.size());
}
