#include "tests/fuzz/fuzzer.hpp"

#include <cstdint>
#include <cstdio>
#include <cstdlib>

void fuzz::require(bool holds, std::source_location place) {
  if (!holds) {
    std::fprintf(stderr, "%s:%u: the property does not hold\n", place.file_name(), place.line());
    std::abort();
  }
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::try_input({reinterpret_cast<const char*>(data), size});
  return 0;
}
