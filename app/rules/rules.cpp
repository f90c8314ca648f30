#include "app/rules/rules.hpp"

#include <algorithm>

#include "app/rules/dependencies.hpp"

namespace app {
namespace {

std::string without_last_line_end(std::string text) {
  text.erase(text.find_last_not_of('\n') + 1);
  return text;
}

}  // namespace

SpecError::SpecError(const lola::Diagnostics& faults, std::span<const lola::Source> sources)
    : std::runtime_error(without_last_line_end(lola::render(faults, sources))) {}

Rules make_rules(std::span<const lola::Source> sources, const obd::Catalogue& catalogue,
                 const lola::CompileOptions& options) {
  lola::Compilation compiled = lola::compile(sources, options);
  if (!compiled.spec) {
    throw SpecError(compiled.diagnostics, sources);
  }
  Rules rules{.spec = std::move(*compiled.spec), .catalogue = catalogue};
  lola::Diagnostics faults;
  for (const lola::Input& input : rules.spec.inputs) {
    rules.bindings.push_back(app::bind(input, rules.catalogue, faults));
  }
  rules.triggers = read_rules(rules.spec, faults);
  if (!faults.empty()) {
    throw SpecError(faults, sources);
  }
  return rules;
}

void require_signals(const Rules& rules) {
  lola::Diagnostics faults;
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    const lola::Input& input = rules.spec.inputs[position];
    if (!rules.bindings[position] && !input.is_clock()) {
      faults.push_back(explain_unbound(input, rules.catalogue));
    }
  }
  if (!faults.empty()) {
    throw SpecError(faults, rules.spec.sources);
  }
}

std::vector<std::string> rules_blinded_by(const Rules& rules, lola::InputId input) {
  std::vector<std::string> names;
  for (std::size_t position = 0; position < rules.triggers.size(); ++position) {
    const lola::OutputId trigger = rules.spec.triggers[position];
    if (std::ranges::binary_search(inputs_needed_by(rules.spec, trigger), input)) {
      names.push_back(rules.triggers[position].name);
    }
  }
  return names;
}

}  // namespace app
