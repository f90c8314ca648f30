#include "app/cli/translate.hpp"

#include <fmt/core.h>

#include "app/cli/rule_options.hpp"
#include "core/lola/analysis/print.hpp"

namespace app::cli {
namespace {

ExitStatus translate(const Arguments& arguments) {
  fmt::print("{}", lola::print_plain(load_plan(load_rules(arguments)).spec));
  return ExitStatus::done;
}

}  // namespace

Command translate_command() {
  return {.name = "translate",
          .summary = "Print the rules as plain RTLola, with the schedule as helper streams",
          .options = join({{spec_option(Arity::many)}, rule_options()}),
          .examples = {"obdmon translate drone > plain.lola"},
          .run = translate};
}

}  // namespace app::cli
