// The input is a spec. Its examples are read, or refused with a line of the file.

#include <algorithm>
#include <string>

#include "app/commands/examples/example.hpp"
#include "app/platform/text/text_error.hpp"
#include "tests/fuzz/fuzzer.hpp"

void fuzz::try_input(std::string_view input) {
  const auto lines = static_cast<std::uint64_t>(std::ranges::count(input, '\n')) + 1;
  try {
    for (const auto& example : app::examples::read_examples({"a.lola", std::string(input)})) {
      require(example.line >= 1 && example.line <= lines && !example.trace.empty());
    }
  } catch (const app::TextError& error) {
    require(std::string_view(error.what()).starts_with("a.lola:"));
  }
}
