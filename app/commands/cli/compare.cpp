
#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/report_option.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/sim_options.hpp"
#include "app/commands/cli/options/trace_options.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/commands/cli/terminal/text_table.hpp"
#include "app/commands/compare/report.hpp"
#include "app/commands/compare/summary.hpp"
#include "app/rules/spec_files.hpp"

namespace app::cli {
namespace {

const Single<std::string> spec_option{
    "SPEC", "A .lola file or a ready-made rule set; more may follow it", "", std::identity(), true};
const Repeated<std::string> drives_option{
    "DRIVE", "Recorded drives or app logs (default: the built-in scenario)", ""};
const Repeated<schedule::Policy> policies_option{
    "--policy", "Try only this policy; repeat for more (default: all)", "POLICY", parse_policy};
const Flag figures_as_json_option{"--json", "Print the figures as one JSON object"};

void warn_of_missing_signals(const compare::Comparison& comparison, const std::string& name,
                             const obd::sim::Drive& drive) {
  for (const obd::Signal& signal : comparison.signals()) {
    if (drive.find(signal.name) == nullptr) {
      spdlog::warn("{} has no {}, so the rules that need it are not measured on it", name,
                   signal.name);
    }
  }
}

void print_tables(const compare::Comparison& comparison) {
  const std::string totals =
      comparison.totals().empty()
          ? ""
          : fmt::format("Error of each total\n{}\n",
                        text_table(total_table(comparison), Alignment::right));
  print(fmt::format("{}\n{}\nMean delay by rule\n{}\n{}Requests by signal\n{}\n{}\n",
                    headline(comparison), text_table(delay_table(comparison), Alignment::right),
                    text_table(rule_table(comparison), Alignment::right), totals,
                    text_table(request_table(comparison), Alignment::right),
                    compare::fine_print()));
}

ExitStatus compare_policies(const Arguments& arguments) {
  std::vector<std::string> specs{*arguments[spec_option]};
  std::vector<std::string> paths;
  for (const std::string& word : arguments[drives_option]) {
    (names_a_spec(word) ? specs : paths).push_back(word);
  }
  Program program(load_rules(specs, arguments));
  const Rules& rules = program.rules;
  require_signals(rules);
  program.plan_polling();
  const std::optional<std::string> report = arguments[report_option];
  if (report) {
    check_report_path(arguments, {spec_option, drives_option});
  }

  const auto policies =
      arguments.has(policies_option) ? arguments[policies_option] : schedule::all_policies();
  compare::Comparison comparison(program, policies, read_budget(arguments));
  if (paths.empty()) {
    paths.emplace_back();
  }
  for (const std::string& path : paths) {
    const obd::sim::Setup setup =
        read_sim_setup(arguments, path, rules.catalogue, reads_receiver(rules));
    const std::string name = path.empty() ? "the built-in scenario" : path;
    warn_of_missing_signals(comparison, name, obd::sim::drive_of(setup));
    comparison.add_drive(name, setup);
  }

  if (arguments[figures_as_json_option]) {
    print(to_json(comparison) + '\n');
  } else {
    print_tables(comparison);
  }
  if (report) {
    write_report(*report, to_html(comparison));
  }
  return ExitStatus::done;
}

}  // namespace

Command compare_command() {
  const Options own{spec_option, drives_option, policies_option, figures_as_json_option,
                    report_option};
  return {.name = "compare",
          .summary = "Measure how soon each polling policy notices the rules on recorded drives",
          .options = join({own, budget_options(), rule_options(), car_options(), trace_options()}),
          .examples = {"obdmon compare fleet-driving --budget 4 --max-pids 1",
                       "obdmon compare rules.lola fleet-driving drives/*.csv --report report.html"},
          .notes = sim_notes(),
          .run = compare_policies};
}

}  // namespace app::cli
