// The input is a file for --codes. Whatever it holds, a code is explained in one bounded line.

#include "obd/codes/code_book.hpp"
#include "obd/codes/code_texts.hpp"
#include "obd/signals/catalogue.hpp"
#include "tests/fuzz/fuzzer.hpp"

void fuzz::try_input(std::string_view input) {
  obd::CodeBook book;
  try {
    book.add(input, "codes");
  } catch (const obd::DefinitionError&) {
    return;
  }
  for (const char* code : {"P0171", "P1234", "U0100"}) {
    const std::string text = book.explain(code);
    require(!text.empty() && text.size() <= obd::max_code_text_bytes);
    require(text.find('\n') == std::string::npos);
  }
}
