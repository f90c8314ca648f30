#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "core/lola/analysis/print.hpp"

namespace app::cli {
namespace {

ExitStatus translate(const Arguments& arguments) {
  const Rules rules = load_rules(arguments[specs_option], arguments);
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
