#include "app/cli/options/rule_options.hpp"

#include <fmt/format.h>

#include "app/arguments/values.hpp"
#include "app/rules/spec_files.hpp"
#include "app/text/text_file.hpp"
#include "core/base/nearest.hpp"

namespace app::cli {
namespace {

/// From one request in 100 s to more than a 500 kbit/s bus should give to diagnostics.
constexpr double least_budget = 0.01;
constexpr double most_budget = 1000;
/// Some thousands of signals.
constexpr std::size_t max_definition_bytes = 1'000'000;

lola::CompileOptions read_overrides(const Arguments& arguments) {
  lola::CompileOptions options;
  for (const std::string& assignment : arguments.texts("--set")) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos || equals == 0) {
      arguments.refuse("--set", fmt::format("`{}` is not NAME=VALUE", assignment));
    }
    options.overrides.push_back({assignment.substr(0, equals), assignment.substr(equals + 1)});
  }
  return options;
}

schedule::Policy policy_named(const std::string& text, const Arguments& arguments) {
  if (const auto policy = schedule::find_policy(text)) {
    return *policy;
  }
  const std::vector<std::string> names = schedule::policy_names();
  const std::string all = fmt::format("use one of {}", fmt::join(names, ", "));
  arguments.refuse("--policy", fmt::format("unknown policy `{}`; {}", text,
                                           base::did_you_mean(text, names, all)));
}

}  // namespace

Option spec_option(Arity arity) {
  return {"SPEC", "A .lola file, or the name of a ready-made rule set", arity, "", true};
}

Option signals_option() {
  return {"--signals", "A TOML file of your own signal definitions", Arity::many, "FILE"};
}

std::vector<Option> rule_options() {
  return {{"--set", "Override a constant of the rules", Arity::many, "NAME=VALUE"},
          signals_option()};
}

std::vector<Option> budget_options() {
  return {{"--budget", "Most requests a second, a hard cap (default 10)", Arity::one, "N"},
          {"--max-pids", "Most PIDs in one request (default: what the car allows, at most 6)",
           Arity::one, "K"}};
}

Option policy_option() {
  return {"--policy",
          fmt::format("What to ask for next: {}", fmt::join(schedule::policy_names(), ", ")),
          Arity::one, "POLICY"};
}

obd::Catalogue load_catalogue(const Arguments& arguments) {
  obd::Catalogue catalogue;
  for (const std::string& path : arguments.texts("--signals")) {
    try {
      catalogue = catalogue.with_definitions(read_text_file(path, max_definition_bytes), path);
    } catch (const obd::DefinitionError& error) {
      throw UsageError(error.what());
    }
  }
  return catalogue;
}

Rules load_rules(const Arguments& arguments) {
  return make_rules(read_specs(arguments.texts("SPEC")), load_catalogue(arguments),
                    read_overrides(arguments));
}

schedule::Plan load_plan(const Rules& rules) {
  schedule::Planning planning = schedule::make_plan(rules.spec);
  if (!planning.plan) {
    throw SpecError(planning.diagnostics, rules.spec.sources);
  }
  return std::move(*planning.plan);
}

obd::LinkOptions read_budget(const Arguments& arguments) {
  obd::LinkOptions options;
  options.budget =
      read_number(arguments, "--budget", least_budget, most_budget).value_or(options.budget);
  options.max_pids = read_whole_number(arguments, "--max-pids", 1, obd::max_pids_per_request)
                         .value_or(options.max_pids);
  return options;
}

schedule::Policy read_policy(const Arguments& arguments, const schedule::Plan& plan) {
  const std::optional<std::string> text = arguments.text("--policy");
  return text ? policy_named(*text, arguments) : plan.policy;
}

std::vector<schedule::Policy> read_policies(const Arguments& arguments) {
  if (!arguments.has("--policy")) {
    return {schedule::all_policies.begin(), schedule::all_policies.end()};
  }
  std::vector<schedule::Policy> policies;
  for (const std::string& text : arguments.texts("--policy")) {
    policies.push_back(policy_named(text, arguments));
  }
  return policies;
}

}  // namespace app::cli
