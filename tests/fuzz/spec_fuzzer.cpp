// Any text either compiles, and then so does its plain form, or gets diagnostics that render.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/analysis/print.hpp"

namespace {

void require(bool holds) {
  if (!holds) {
    std::abort();
  }
}

void check_diagnostics(const lola::Diagnostics& diagnostics, const lola::Source& source) {
  require(!diagnostics.empty());
  for (const lola::Diagnostic& diagnostic : diagnostics) {
    require(!diagnostic.hint.empty());
    require(diagnostic.span.begin <= diagnostic.span.end &&
            diagnostic.span.end <= source.text.size());
    require(!lola::render(diagnostic, {&source, 1}).empty());
  }
}

/// Spelling out shorthand may pass a limit that the original kept.
bool is_about_a_limit(const lola::Diagnostic& diagnostic) {
  return diagnostic.cause.find("more than") != std::string::npos;
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const lola::Source source{"fuzz.lola", {data, data + size}};
  const lola::Compilation original = lola::compile(source);
  if (!original.spec) {
    check_diagnostics(original.diagnostics, source);
    return 0;
  }
  const lola::Compilation plain = lola::compile({"plain.lola", lola::print_plain(*original.spec)});
  require(plain.spec || is_about_a_limit(plain.diagnostics.front()));
  return 0;
}
