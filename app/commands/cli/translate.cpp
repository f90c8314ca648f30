#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "core/lola/analysis/print.hpp"

namespace app::cli {
namespace {

ExitStatus translate(const Arguments& arguments) {
  Program program(load_rules(arguments[specs_option], arguments));
  program.plan_polling();
  print_verbatim(lola::print_plain(program.spec()));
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
