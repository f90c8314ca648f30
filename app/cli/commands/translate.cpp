#include "app/cli/commands/commands.hpp"
#include "app/cli/options/rule_options.hpp"
#include "app/cli/terminal/print.hpp"
#include "app/rules/spec_files.hpp"
#include "core/lola/analysis/print.hpp"

namespace app::cli {
namespace {

ExitStatus translate(const Arguments& arguments) {
  lola::CompileOptions options = read_compile_options(arguments);
  options.spells_out_areas = true;
  const Rules rules =
      make_rules(read_specs(arguments[specs_option]), load_catalogue(arguments), options);
  print(lola::print_plain(load_plan(rules).spec));
  return ExitStatus::done;
}

}  // namespace

Command translate_command() {
  return {.name = "translate",
          .summary = "Print the rules as plain RTLola, with the schedule as helper streams",
          .options = join({{specs_option}, rule_options()}),
          .examples = {"obdmon translate drone > plain.lola"},
          .run = translate};
}

}  // namespace app::cli
