#include "app/commands/cli/options/trace_options.hpp"

#include <spdlog/spdlog.h>

#include "app/options/arguments/parsers.hpp"

namespace app::cli {

namespace {

const Repeated<std::string> map_option{"--map",
                                       "Say what a log's column holds: a signal, an input or time; "
                                       "with nothing after the =, leave it out (repeatable)",
                                       "COLUMN=NAME[:UNIT]"};
const Single<char> decimal_option{
    "--decimal", "The log's decimal mark, where numbers like 1,234 leave it open", "point|comma",
    one_of<char>({{"point", '.'}, {"comma", ','}}, "must be point or comma")};

}  // namespace

Options trace_options() {
  return {map_option, decimal_option};
}

TraceOptions read_trace_options(const Arguments& arguments) {
  TraceOptions options{.mappings = arguments[map_option]};
  options.note = [](const std::string& text) {
    spdlog::info("{}", text);
  };
  options.decimal_mark = arguments[decimal_option];
  return options;
}

}  // namespace app::cli
