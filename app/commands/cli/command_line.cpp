#include "app/commands/cli/command_line.hpp"

#include <CLI/CLI.hpp>

namespace app::cli {
namespace {

void declare(CLI::App& parser, const Option& option) {
  if (option.arity == Arity::flag) {
    parser.add_flag(option.name)->description(option.help);
    return;
  }
  CLI::Option* declared = parser.add_option(option.name)->description(option.help);
  declared->type_name(option.placeholder)->required(option.required);
  if (option.arity == Arity::one) {
    declared->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    return;
  }
  declared->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (declared->get_positional()) {
    declared->expected(1, -1)->allow_extra_args();
  }
}

/// Whether the positionals are a list and then one more, as SPEC... TRACE. CLI11 gives them all to
/// the list.
bool ends_list_with_one(const Options& options) {
  const auto is_positional = [](const Option& option) {
    return !option.name.starts_with('-');
  };
  return options.size() > 1 && options[0].get().arity == Arity::many && is_positional(options[0]) &&
         is_positional(options[1]);
}

void take_last_from_list(Arguments& arguments, const Command& command) {
  const Option& list = command.options[0];
  const Option& last = command.options[1];
  std::vector<std::string> values = arguments.texts(list);
  std::ranges::copy(arguments.texts(last), std::back_inserter(values));
  if (values.size() < 2) {
    throw UsageError(last.name + " is required; see `obdmon " + command.name + " --help`");
  }
  arguments.set(last, {{values.back()}, last.name});
  values.pop_back();
  arguments.set(list, {values, list.name});
}

void declare(CLI::App& root, const Command& command) {
  CLI::App* parser = root.add_subcommand(command.name, command.summary);
  for (const Option& option : command.options) {
    declare(*parser, option);
  }
  std::string footer = command.notes.empty() ? "Examples:" : command.notes + "\n\nExamples:";
  for (const std::string& example : command.examples) {
    footer += "\n  " + example;
  }
  parser->footer(footer);
}

Arguments collect(const CLI::App& parser, const Command& command) {
  Arguments arguments;
  for (const Option& option : command.options) {
    const CLI::Option* parsed = parser.get_option(option.name);
    if (parsed->count() > 0) {
      arguments.set(option, {.texts = parsed->results(), .place = option.name});
    }
  }
  if (ends_list_with_one(command.options)) {
    take_last_from_list(arguments, command);
  }
  return arguments;
}

}  // namespace

ExitStatus run_command_line(const std::vector<Command>& commands, std::span<char*> words) {
  CLI::App root("Watches a car through its OBD-II port, with rules written in RTLola.", "obdmon");
  root.set_version_flag("--version", "obdmon " OBDMON_VERSION);
  root.footer("Examples:\n  obdmon run --source sim: --format text\n  obdmon run --help");
  root.require_subcommand(0, 1);
  for (const Command& command : commands) {
    declare(root, command);
  }

  try {
    root.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::ParseError& error) {
    return root.exit(error) == 0 ? ExitStatus::done : ExitStatus::bad_usage;
  }

  for (const Command& command : commands) {
    if (root.got_subcommand(command.name)) {
      return command.run(collect(*root.get_subcommand(command.name), command));
    }
  }
  std::cerr << root.help();
  return ExitStatus::bad_usage;
}

}  // namespace app::cli
