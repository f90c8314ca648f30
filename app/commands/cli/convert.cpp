#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/trace_options.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/outputs/recording/converter.hpp"

namespace app::cli {
namespace {

const Single<std::string> log_option{"LOG", "An app's log or a recording; - is standard input", "",
                                     std::identity(), true};

ExitStatus convert_log(const Arguments& arguments) {
  convert_to_native(*arguments[log_option], load_catalogue(arguments),
                    read_trace_options(arguments), print_verbatim);
  return ExitStatus::done;
}

}  // namespace

Command convert_command() {
  return {.name = "convert",
          .summary = "Print a log as a native trace, for rtlola-cli, pandas or a spreadsheet",
          .options = join({{log_option}, catalogue_options(), trace_options()}),
          .examples = {"obdmon convert torque-log.csv > drive.csv",
                       "obdmon convert log.csv --map \"Drehzahl=rpm\""},
          .notes =
              "Times are seconds, each signal is in the unit that `obdmon signals` lists, and # is "
              "no value.",
          .run = convert_log};
}

}  // namespace app::cli
