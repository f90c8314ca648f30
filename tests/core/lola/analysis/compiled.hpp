#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/lola/analysis/compile.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {

inline Spec compiled(const std::vector<Source>& sources, const CompileOptions& options = {}) {
  Compilation compilation = compile(sources, options);
  INFO(render(compilation.diagnostics, sources));
  REQUIRE(compilation.spec);
  return std::move(*compilation.spec);
}

inline Spec compiled(const std::string& text) {
  return compiled({Source{"test.lola", text}});
}

/// The only fault, which has a hint.
inline Diagnostic fault(const std::vector<Source>& sources, const CompileOptions& options = {}) {
  const Compilation compilation = compile(sources, options);
  INFO(render(compilation.diagnostics, sources));
  REQUIRE(compilation.diagnostics.size() == 1);
  CHECK_FALSE(compilation.spec);
  CHECK_FALSE(compilation.diagnostics[0].hint.empty());
  return compilation.diagnostics[0];
}

inline Diagnostic fault(const std::string& text) {
  return fault({Source{"test.lola", text}});
}

}  // namespace lola::test
