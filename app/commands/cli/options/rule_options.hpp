#pragma once

#include "app/options/arguments/arguments.hpp"
#include "app/rules/rules.hpp"
#include "core/schedule/policy.hpp"
#include "obd/codes/code_book.hpp"
#include "obd/link/options.hpp"

/// The options that say what to watch and with how much, shared by several commands.
namespace app::cli {

inline constexpr auto spec_help = "A .lola file, or the name of a ready-made rule set";
/// The positional SPEC, once or more.
extern const Repeated<std::string> specs_option;
extern const Repeated<std::string> signals_option;
extern const Repeated<lola::ConstantOverride> set_option;
extern const Single<schedule::Policy> policy_option;
extern const Repeated<std::string> codes_option;

/// --signals and --model-year
Options catalogue_options();
/// Those, --set and --areas
Options rule_options();
/// --budget and --max-pids
Options budget_options();

/// The standard signals and those of --signals.
obd::Catalogue load_catalogue(const Arguments& arguments);
/// --set, and the areas of --areas.
lola::CompileOptions read_compile_options(const Arguments& arguments);
/// Our own texts of trouble codes, and those of --codes.
obd::CodeBook load_code_book(const Arguments& arguments);
/// Compiles the specs together. Throws SpecError.
Rules load_rules(const std::vector<std::string>& specs, const Arguments& arguments);
/// Each with its place, its line and the better form; empty if there are none.
std::string warnings_of(const Rules& rules);

obd::LinkOptions read_budget(const Arguments& arguments);
schedule::Policy parse_policy(const std::string& text);

}  // namespace app::cli
