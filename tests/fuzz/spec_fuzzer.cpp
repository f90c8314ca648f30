// Any text either compiles, and then so does its plain form, or gets diagnostics that render.

#include <string>

#include "core/lola/analysis/compile.hpp"
#include "core/lola/analysis/print.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

using fuzz::require;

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

void fuzz::try_input(std::string_view input) {
  const lola::Source source{"fuzz.lola", std::string(input)};
  const lola::Compilation original = lola::compile(source);
  if (!original.spec) {
    check_diagnostics(original.diagnostics, source);
    return;
  }
  const lola::Compilation plain = lola::compile({"plain.lola", lola::print_plain(*original.spec)});
  require(plain.spec || is_about_a_limit(plain.diagnostics.front()));
}
