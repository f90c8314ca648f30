#include "app/rules/rule.hpp"

#include <map>

#include <fmt/format.h>

#include "core/base/period.hpp"
#include "core/base/text.hpp"

namespace app {
namespace {

Rule read_rule(const lola::Output& trigger, lola::Diagnostics& faults) {
  Rule rule{.name = trigger.name};
  if (const lola::Tag* tag = lola::find_tag(trigger.tags, "name")) {
    rule.name = tag->value;
    if (rule.name.empty()) {
      faults.push_back({tag->value_span, "a rule's name cannot be empty", "remove the tag"});
    }
  }
  if (const lola::Tag* tag = lola::find_tag(trigger.tags, "severity")) {
    rule.severity = tag->value;
    if (rule.severity != "info" && rule.severity != "warning" && rule.severity != "critical") {
      faults.push_back({tag->value_span, fmt::format("unknown severity `{}`", tag->value),
                        "use `info`, `warning` or `critical`"});
    }
  }
  if (const lola::Tag* tag = lola::find_tag(trigger.tags, "advice")) {
    rule.advice = fmt::format("{}", fmt::join(base::split(tag->value, " \t\r\n"), " "));
  }
  if (const lola::Tag* tag = lola::find_tag(trigger.tags, "clear_after")) {
    if (const auto duration = base::parse_duration(tag->value)) {
      rule.clear_after = *duration;
    } else {
      faults.push_back({tag->value_span, fmt::format("`{}` is not a duration", tag->value),
                        R"(write a number and a unit, as "10s" or "2min")"});
    }
  }
  return rule;
}

}  // namespace

std::vector<Rule> read_rules(const lola::Spec& spec, lola::Diagnostics& faults) {
  std::vector<Rule> rules;
  std::map<std::string, lola::Span> first_use;
  for (const lola::OutputId id : spec.triggers) {
    const Rule& rule = rules.emplace_back(read_rule(spec[id], faults));
    const auto [first, is_new] = first_use.emplace(rule.name, spec[id].span);
    if (!is_new) {
      faults.push_back({spec[id].span, fmt::format("two rules are named `{}`", rule.name),
                        fmt::format("rename this one, or the one at {}",
                                    lola::place(first->second, spec.sources))});
    }
  }
  return rules;
}

}  // namespace app
