#include <algorithm>
#include <ranges>

#include <fmt/format.h>
#include <sched.h>
#include <spdlog/spdlog.h>

#include "app/commands/backtest/archive.hpp"
#include "app/commands/backtest/page.hpp"
#include "app/commands/backtest/results_json.hpp"
#include "app/commands/backtest/tables.hpp"
#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/record_options.hpp"
#include "app/commands/cli/options/report_option.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/trace_options.hpp"
#include "app/commands/cli/terminal/log.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/commands/cli/terminal/progress_bar.hpp"
#include "app/commands/cli/terminal/text_table.hpp"
#include "app/options/arguments/parsers.hpp"
#include "app/platform/text/text_file.hpp"
#include "app/rules/spec_files.hpp"
#include "core/base/text.hpp"

namespace app::cli {
namespace {

using backtest::Results;

constexpr std::size_t max_swept_values = 100;
constexpr std::size_t max_results_bytes = 100'000'000;
constexpr std::size_t most_notes_shown = 20;

std::vector<lola::ConstantOverride> parse_sweep(const std::string& text) {
  const std::size_t equals = text.find('=');
  std::vector<lola::ConstantOverride> values;
  if (equals != std::string::npos && equals > 0) {
    for (const std::string_view value :
         base::split(std::string_view(text).substr(equals + 1), ",")) {
      values.push_back({text.substr(0, equals), std::string(base::trim(value))});
    }
  }
  if (values.empty()) {
    throw std::invalid_argument(fmt::format("`{}` is not NAME=A,B,C", text));
  }
  return values;
}

const Repeated<std::string> words_option{
    "SPEC", "The rules, and then the drives: recordings, apps' logs or folders, gzipped or not", "",
    std::identity(), true};
const Repeated<std::vector<lola::ConstantOverride>> sweep_option{
    "--sweep", "Also show what these values of a constant would have given (repeatable)",
    "NAME=A,B,C", parse_sweep};
const Single<std::uint64_t> jobs_option{"--jobs",
                                        "Read this many files at once (default: one a core)", "N",
                                        whole_number_within(1, 1024)};
const Flag add_option{
    "--add", "Take no rules and no drives, but files of what --json has printed, and add them up"};
const Flag results_as_json_option{"--json", "Print the results as one JSON object"};

unsigned usable_cores() {
  cpu_set_t cores;
  return ::sched_getaffinity(0, sizeof(cores), &cores) == 0
             ? static_cast<unsigned>(CPU_COUNT(&cores))
             : 1;
}

std::string shape_of(const lola::Area& area) {
  std::string text = area.name;
  for (const lola::Area::Ring& ring : area.polygons | std::views::join) {
    text += '|';
    for (const auto& [latitude, longitude] : ring) {
      text += fmt::format("{},{};", latitude, longitude);
    }
  }
  for (const auto& [centre, radius] : area.circles) {
    text += fmt::format("({},{},{})", centre.latitude, centre.longitude, radius);
  }
  for (const auto& [key, value] : area.values) {
    text += fmt::format("[{}={}]", key, value);
  }
  return text;
}

/// By FNV-1a, since machines of any kind must agree on it.
std::string fingerprint_of(const Rules& rules, const Arguments& arguments) {
  std::string identity;
  for (const lola::Source& source : rules.spec.sources) {
    identity += source.text;
  }
  // Their order does not matter, but for the last of one name, which wins.
  std::map<std::string, std::string> settings;
  for (const lola::ConstantOverride& setting : arguments[set_option]) {
    settings[setting.name] = setting.value;
  }
  for (const auto& [name, value] : settings) {
    identity += fmt::format("{}={}", name, value);
  }
  for (const lola::Area& area : rules.areas) {
    identity += shape_of(area);
  }
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : identity) {
    hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  }
  return fmt::format("{:016x}", hash);
}

backtest::Setup read_setup(const Arguments& arguments, const std::vector<std::string>& specs) {
  const std::vector<lola::Source> sources = read_specs(specs);
  const obd::Catalogue catalogue = load_catalogue(arguments);
  const lola::CompileOptions options = read_compile_options(arguments);
  backtest::Setup setup{.reading = read_trace_options(arguments),
                        .instance_cap = read_instance_cap(arguments),
                        .cuts_excerpts = arguments.has(report_option)};
  const auto program_for = [&](const lola::CompileOptions& chosen) {
    return std::make_shared<const Program>(make_rules(sources, catalogue, chosen),
                                           Program::Reports{.trips = true});
  };
  setup.variants.push_back({.program = program_for(options)});
  const Rules& rules = setup.variants.front().program->rules;
  log_text(warnings_of(rules));
  setup.fingerprint = fingerprint_of(rules, arguments);
  const auto sweeps = arguments[sweep_option];
  for (const lola::ConstantOverride& swept : sweeps | std::views::join) {
    if (setup.variants.size() > max_swept_values) {
      arguments.refuse(sweep_option,
                       fmt::format("there may be {} values in all", max_swept_values));
    }
    lola::CompileOptions changed = options;
    changed.overrides.push_back(swept);
    setup.variants.push_back({swept.name, swept.value, program_for(changed)});
  }
  return setup;
}

void log_notes(const std::map<std::string, backtest::SharedNote>& by_text) {
  std::vector<backtest::SharedNote> notes;
  std::ranges::copy(by_text | std::views::values, std::back_inserter(notes));
  std::ranges::stable_sort(notes, std::greater(), &backtest::SharedNote::files);
  for (const auto& [files, example] : notes | std::views::take(most_notes_shown)) {
    spdlog::info("{}{}", example, files > 1 ? fmt::format(" (the same in {} files)", files) : "");
  }
  if (notes.size() > most_notes_shown) {
    spdlog::info("rarer notes are left out; `obdmon replay` shows all of one file");
  }
}

Results try_drives(const Arguments& arguments) {
  const std::vector<std::string> words = arguments[words_option];
  std::vector<std::string> specs;
  std::vector<std::string> paths;
  for (const std::string& word : words) {
    // As in `replay`, the first word is a spec whatever its name, unless it stands alone.
    const bool is_first = &word == words.data() && words.size() > 1;
    (is_first || names_a_spec(word) ? specs : paths).push_back(word);
  }
  if (paths.empty()) {
    throw UsageError(
        "name a drive or a folder after the rules, as in `obdmon backtest default drives/`");
  }
  const backtest::Setup setup = read_setup(arguments, specs);
  const auto threads = static_cast<unsigned>(arguments[jobs_option].value_or(usable_cores()));
  ProgressBar bar;
  backtest::ArchiveResults outcome = try_archive(
      paths, setup, threads, [&](double share, std::uint64_t events) { bar.show(share, events); });
  bar.hide();
  log_notes(outcome.notes);
  return std::move(outcome.results);
}

Results add_results(const Arguments& arguments) {
  arguments.require(join({{sweep_option, jobs_option}, rule_options(), trace_options()}), false,
                    "drives, and not --add");
  std::optional<Results> sum;
  for (const std::string& path : arguments[words_option]) {
    try {
      Results results = backtest::parse_results(read_text_file(path, max_results_bytes));
      if (sum) {
        sum->add(std::move(results));
      } else {
        sum = std::move(results);
      }
    } catch (const std::invalid_argument& error) {
      throw TextError(fmt::format("{}: {}", path, error.what()));
    }
  }
  return std::move(*sum);
}

std::string results_as_text(const Results& results) {
  const auto shown = [](backtest::Table table, Alignment alignment) {
    for (std::string& cell : table | std::views::join) {
      cell = base::on_one_line(cell);
    }
    return text_table(table, alignment);
  };
  std::string text = headline(results) + "\n\n" + shown(rule_table(results), Alignment::right);
  if (const backtest::Table sweep = sweep_table(results); results.variants.size() > 1) {
    text += sweep.size() > 1 ? "\nwith other values:\n" + shown(sweep, Alignment::right)
                             : "\nthe other values change nothing\n";
  }
  if (const backtest::Table worst = worst_drive_table(results); worst.size() > 1) {
    text += "\nthe worst drives:\n" + shown(worst, Alignment::left);
  }
  text += results.failed.empty() ? "" : "\nnot read:\n";
  for (const backtest::Failure& failure : results.failed) {
    text += "  " + base::on_one_line(failure.error) + '\n';
  }
  return text;
}

ExitStatus run_backtest(const Arguments& arguments) {
  if (arguments.has(report_option)) {
    check_report_path(arguments, {words_option});
  }
  const Results results = arguments[add_option] ? add_results(arguments) : try_drives(arguments);
  print(arguments[results_as_json_option] ? to_json(results) : results_as_text(results));
  if (const std::optional<std::string> report = arguments[report_option]) {
    write_report(*report, to_html(results));
  }
  if (results.drives == 0) {
    throw std::runtime_error(results.failed.empty() ? "there is no file to read"
                                                    : "no drive could be read");
  }
  return ExitStatus::done;
}

}  // namespace

Command backtest_command() {
  return {
      .name = "backtest",
      .summary = "Count how often rules would have fired on many drives",
      .options = join({{words_option, sweep_option, report_option, results_as_json_option,
                        jobs_option, add_option, instance_cap_option},
                       rule_options(),
                       trace_options()}),
      .examples = {"obdmon backtest default fleet-driving drives/ --report report.html",
                   "obdmon backtest fleet-driving drives/*.csv.gz --sweep SPEED_LIMIT=110,120,130",
                   "obdmon backtest --add part-*.json"},
      .run = run_backtest};
}

}  // namespace app::cli
