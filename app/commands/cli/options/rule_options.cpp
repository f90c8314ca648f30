#include "app/commands/cli/options/rule_options.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "app/options/arguments/parsers.hpp"
#include "app/platform/text/text_file.hpp"
#include "app/rules/geojson.hpp"
#include "app/rules/spec_files.hpp"
#include "core/base/nearest.hpp"
#include "core/lola/analysis/warnings/warnings.hpp"
#include "obd/profiles/signal_files.hpp"

namespace app::cli {
namespace {

/// From one request in 100 s to more than a 500 kbit/s bus should give to diagnostics.
constexpr double least_budget = 0.01;
constexpr double most_budget = 1000;
/// Some thousands of signals.
constexpr std::size_t max_definition_bytes = 1'000'000;
/// The published lists of trouble codes have under 1 MB.
constexpr std::size_t max_code_list_bytes = 4'000'000;
/// More remarks on them would push everything else off the screen.
constexpr std::size_t most_remarks_shown = 100;

lola::ConstantOverride parse_override(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw std::invalid_argument(fmt::format("`{}` is not NAME=VALUE", assignment));
  }
  return {assignment.substr(0, equals), assignment.substr(equals + 1)};
}

const Single<std::uint64_t> model_year_option{
    "--model-year", "The car's, for a profile that depends on it (default: from the VIN)", "N",
    whole_number_within(1980, 2100)};
const Single<double> budget_option{"--budget", "Most requests a second, a hard cap (default 10)",
                                   "N", number_within(least_budget, most_budget)};
const Single<std::uint64_t> max_pids_option{
    "--max-pids", "Most PIDs in one request (default: what the car allows, at most 6)", "K",
    whole_number_within(1, obd::max_pids_per_request)};

const Repeated<std::string> areas_option{
    "--areas", "A GeoJSON file with the areas that rules ask about (repeatable)", "FILE"};

void log_remarks(const std::vector<std::string>& remarks) {
  for (const std::string& remark : remarks | std::views::take(most_remarks_shown)) {
    spdlog::warn("{}", remark);
  }
  if (remarks.size() > most_remarks_shown) {
    spdlog::warn("and so on for {} more rows", remarks.size() - most_remarks_shown);
  }
}

}  // namespace

const Repeated<std::string> specs_option{"SPEC", spec_help, "", std::identity(), true};
const Repeated<std::string> signals_option{
    "--signals", "An OBDb signal set, a Torque PID list or your own TOML (repeatable)", "FILE"};
const Repeated<lola::ConstantOverride> set_option{"--set", "Override a constant of the rules",
                                                  "NAME=VALUE", parse_override};
const Single<schedule::Policy> policy_option{
    "--policy", fmt::format("What to ask for next: {}", fmt::join(schedule::policy_names(), ", ")),
    "POLICY", parse_policy};

const Repeated<std::string> codes_option{
    "--codes", "Your own texts for trouble codes, a code and its text a line (repeatable)", "FILE"};

Options catalogue_options() {
  return {signals_option, model_year_option};
}

Options rule_options() {
  return join({{set_option, areas_option}, catalogue_options()});
}

Options budget_options() {
  return {budget_option, max_pids_option};
}

obd::Catalogue load_catalogue(const Arguments& arguments) {
  std::vector<obd::profiles::SignalFile> files;
  for (const std::string& path : arguments[signals_option]) {
    files.push_back({path, read_text_file(path, max_definition_bytes)});
  }
  try {
    const auto [catalogue, remarks] = obd::profiles::load_signals(files);
    log_remarks(remarks);
    const std::optional<std::uint64_t> year = arguments[model_year_option];
    return year ? catalogue.for_model_year(static_cast<int>(*year)) : catalogue;
  } catch (const obd::DefinitionError& error) {
    throw UsageError(error.what());
  }
}

lola::CompileOptions read_compile_options(const Arguments& arguments) {
  lola::CompileOptions options{arguments[set_option]};
  for (const std::string& path : arguments[areas_option]) {
    AreaFile file = parse_geojson(read_text_file(path, max_geojson_bytes), path);
    log_remarks(file.remarks);
    std::ranges::move(file.areas, std::back_inserter(options.areas));
  }
  return options;
}

obd::CodeBook load_code_book(const Arguments& arguments) {
  obd::CodeBook book;
  try {
    for (const std::string& path : arguments[codes_option]) {
      log_remarks(book.add(read_text_file(path, max_code_list_bytes), path));
    }
  } catch (const obd::DefinitionError& error) {
    throw UsageError(error.what());
  }
  return book;
}

Rules load_rules(const std::vector<std::string>& specs, const Arguments& arguments) {
  return make_rules(read_specs(specs), load_catalogue(arguments), read_compile_options(arguments));
}

std::string warnings_of(const Rules& rules) {
  return lola::render(lola::find_warnings(rules.spec), rules.spec.sources);
}

obd::LinkOptions read_budget(const Arguments& arguments) {
  obd::LinkOptions options;
  options.budget = arguments[budget_option].value_or(options.budget);
  options.max_pids =
      static_cast<std::size_t>(arguments[max_pids_option].value_or(options.max_pids));
  return options;
}

schedule::Policy parse_policy(const std::string& text) {
  if (const auto policy = schedule::find_policy(text)) {
    return *policy;
  }
  const std::vector<std::string> names = schedule::policy_names();
  const std::string all = fmt::format("use one of {}", fmt::join(names, ", "));
  throw std::invalid_argument(
      fmt::format("unknown policy `{}`; {}", text, base::did_you_mean(text, names, all)));
}

}  // namespace app::cli
