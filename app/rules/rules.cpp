#include "app/rules/rules.hpp"

#include <algorithm>

#include "app/rules/signal_hints.hpp"
#include "core/lola/syntax/lexer.hpp"

namespace app {
namespace {

std::string without_last_line_end(std::string text) {
  text.erase(text.find_last_not_of('\n') + 1);
  return text;
}

/// Such a file is often one that a power cut or an editor has emptied.
void refuse_empty_sources(const lola::Spec& spec, lola::Diagnostics& faults) {
  for (std::uint32_t source = 0; source < spec.sources.size(); ++source) {
    const std::vector<lola::Token> tokens = lola::tokenize(spec.sources[source].text, source);
    if (std::ranges::none_of(tokens, [](const lola::Token& token) {
          return token.is("input") || token.is("output") || token.is("trigger");
        })) {
      faults.push_back(
          {{source, 0, 0},
           "this file has no rule, and so would watch nothing",
           "a rule is like `input speed : Float64  trigger speed > 130 for 10s \"speeding\"`"});
    }
  }
}

}  // namespace

SpecError::SpecError(const lola::Diagnostics& faults, std::span<const lola::Source> sources)
    : std::runtime_error(without_last_line_end(lola::render(faults, sources))) {}

Rules make_rules(std::span<const lola::Source> sources, const obd::Catalogue& catalogue,
                 lola::CompileOptions options) {
  options.suggest_input = [&](std::string_view name) {
    return suggest_input(name, catalogue);
  };
  lola::Compilation compiled = lola::compile(sources, options);
  if (!compiled.spec) {
    throw SpecError(compiled.diagnostics, sources);
  }
  Rules rules{
      .spec = std::move(*compiled.spec), .catalogue = catalogue, .areas = std::move(options.areas)};
  lola::Diagnostics faults;
  for (const lola::Input& input : rules.spec.inputs) {
    rules.bindings.push_back(app::bind(input, rules.catalogue, faults));
  }
  rules.triggers = read_rules(rules.spec, faults);
  refuse_empty_sources(rules.spec, faults);
  if (!faults.empty()) {
    throw SpecError(faults, sources);
  }
  return rules;
}

bool reads_receiver(const Rules& rules) {
  return std::ranges::any_of(rules.bindings, [](const std::optional<Binding>& binding) {
    return binding && binding->signal->comes_from(obd::PushedValue::receiver);
  });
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

}  // namespace app
