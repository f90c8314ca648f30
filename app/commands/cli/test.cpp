#include <fmt/core.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/commands/examples/outcome.hpp"
#include "app/rules/spec_files.hpp"

namespace app::cli {
namespace {

struct Score {
  std::size_t passed = 0;
  std::size_t failed = 0;
};

void print_outcome(const lola::Source& source, const examples::Example& example,
                   const examples::Outcome& outcome) {
  print(fmt::format("{:<7}{}:{}{}{}\n", outcome.passed ? "ok" : "FAILED", source.name, example.line,
                    example.title.empty() ? "" : "  ", example.title));
  if (outcome.passed) {
    return;
  }
  print(outcome.difference +
        "  (- was expected and did not happen; + happened and was not expected)\n");
  for (const std::string& note : outcome.notes) {
    print(fmt::format("  note: {}\n", note));
  }
}

/// An override that only another of the specs has a constant for is no fault.
lola::CompileOptions options_for(const lola::Source& source, lola::CompileOptions options,
                                 const obd::Catalogue& catalogue) {
  if (std::vector<lola::Area> own = examples::read_example_areas(source); !own.empty()) {
    options.areas = std::move(own);
  }
  const Rules plain = make_rules({&source, 1}, catalogue, {.areas = options.areas});
  std::erase_if(options.overrides, [&](const lola::ConstantOverride& setting) {
    return std::ranges::count(plain.spec.constants, setting.name, &lola::Constant::name) == 0;
  });
  return options;
}

lola::CompileOptions with_all_areas(lola::CompileOptions options,
                                    const std::vector<lola::Source>& sources) {
  for (const lola::Source& source : sources) {
    std::ranges::move(examples::read_example_areas(source), std::back_inserter(options.areas));
  }
  return options;
}

void test_source(const lola::Source& source, const Rules& rules, Score& score) {
  const std::vector<examples::Example> all = examples::read_examples(source);
  if (all.empty()) {
    print(fmt::format("FAILED {} has no example; add one as `obdmon test --help` shows\n",
                      source.name));
    ++score.failed;
  }
  for (const examples::Example& example : all) {
    const examples::Outcome outcome = run_example(example, rules);
    print_outcome(source, example, outcome);
    ++(outcome.passed ? score.passed : score.failed);
  }
}

ExitStatus test(const Arguments& arguments) {
  const obd::Catalogue catalogue = load_catalogue(arguments);
  const std::vector<lola::Source> sources = read_specs(arguments[specs_option]);
  const lola::CompileOptions options = read_compile_options(arguments);
  if (arguments.has(set_option)) {
    // Refuses a name that none of them has.
    make_rules(sources, catalogue, with_all_areas(options, sources));
  }
  Score score;
  for (const lola::Source& source : sources) {
    test_source(source,
                make_rules({&source, 1}, catalogue, options_for(source, options, catalogue)),
                score);
  }
  print(fmt::format("{} passed, {} failed\n", score.passed, score.failed));
  return score.failed == 0 ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace

Command test_command() {
  return {
      .name = "test",
      .summary = "Run the example traces that rules carry in their comments",
      .options = join({{specs_option}, rule_options()}),
      .examples = {"obdmon test rules.lola", "obdmon test default fleet-driving"},
      .notes =
          "An example stands in the spec's comments:\n"
          "  //: hot for half a minute        its title, if it has one\n"
          "  //< time,coolant_temp            a trace; each header starts an example\n"
          "  //< 0..40,107                    this row once a second\n"
          "  //< 41,90\n"
          "  //> 30 hot raised                every alert, at its time in seconds\n"
          "  //> 41 hot cleared\n"
          "A line such as `//> 5 km = 0.1` compares that stream's values, or a rule's messages.\n"
          "Lines that start with `//^` hold the GeoJSON of the examples' areas.",
      .run = test};
}

}  // namespace app::cli
