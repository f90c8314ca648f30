#include "core/lola/analysis/compile.hpp"

#include <utility>

#include "core/lola/analysis/passes.hpp"
#include "core/lola/syntax/parser.hpp"

namespace lola {
namespace {

Spec run_passes(std::span<const Source> sources, const CompileOptions& options, Report& report) {
  std::vector<ast::File> files;
  files.reserve(sources.size());
  for (std::uint32_t i = 0; i < sources.size(); ++i) {
    files.push_back(parse(sources[i].text, i, report));
  }
  Resolved resolved = resolve(declare(sources, files, options, report), report);
  Typed typed = lower_forms(infer_types(std::move(resolved), report), report);
  Paced paced = infer_pacings(std::move(typed), report);
  check_synchrony(paced, report);
  return order_and_measure(std::move(paced), report);
}

}  // namespace

Compilation compile(std::span<const Source> sources, const CompileOptions& options) {
  Report report;
  try {
    Spec spec = run_passes(sources, options, report);
    if (report.empty()) {
      return {.spec = std::move(spec)};
    }
    return {.diagnostics = report.sorted()};
  } catch (const Report::Abandoned&) {
    return {.diagnostics = report.sorted()};
  }
}

Compilation compile(const Source& source, const CompileOptions& options) {
  return compile(std::span(&source, 1), options);
}

}  // namespace lola
