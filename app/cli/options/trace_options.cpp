#include "app/cli/options/trace_options.hpp"

#include <spdlog/spdlog.h>

namespace app::cli {

std::vector<Option> trace_options() {
  return {
      {.name = "--map",
       .help = "Say what a log's column holds: a signal, an input or time; with nothing after "
               "the =, leave it out (repeatable)",
       .arity = Arity::many,
       .placeholder = "COLUMN=NAME[:UNIT]"},
      {.name = "--decimal",
       .help = "The log's decimal mark, where numbers like 1,234 leave it open",
       .placeholder = "point|comma"},
  };
}

TraceOptions read_trace_options(const Arguments& arguments) {
  TraceOptions options{.mappings = arguments.texts("--map")};
  options.note = [](const std::string& text) {
    spdlog::info("{}", text);
  };
  if (const auto mark = arguments.text("--decimal")) {
    if (mark != "point" && mark != "comma") {
      arguments.refuse("--decimal", "must be point or comma");
    }
    options.decimal_mark = mark == "point" ? '.' : ',';
  }
  return options;
}

}  // namespace app::cli
