#pragma once

#include "app/arguments/arguments.hpp"
#include "app/rules/rules.hpp"
#include "core/schedule/plan/plan.hpp"
#include "obd/link/options.hpp"

/// The options that say what to watch and with how much, shared by several commands.
namespace app::cli {

/// The positional SPEC.
Option spec_option(Arity arity = Arity::one);
/// --signals
Option signals_option();
/// --set and --signals
std::vector<Option> rule_options();
/// --budget and --max-pids
std::vector<Option> budget_options();
/// --policy
Option policy_option();

/// The standard signals and those of --signals.
obd::Catalogue load_catalogue(const Arguments& arguments);
/// Compiles every SPEC together. Throws SpecError.
Rules load_rules(const Arguments& arguments);
/// Throws SpecError for a faulty annotation.
schedule::Plan load_plan(const Rules& rules);

obd::LinkOptions read_budget(const Arguments& arguments);
/// --policy, or else the plan's own.
schedule::Policy read_policy(const Arguments& arguments, const schedule::Plan& plan);
/// Every --policy, or else all that there are.
std::vector<schedule::Policy> read_policies(const Arguments& arguments);

}  // namespace app::cli
