#include <fstream>

#include <fmt/core.h>

#include "app/commands/backtest/archive.hpp"
#include "app/commands/backtest/results_json.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch_folder.hpp"

using namespace std::chrono_literals;

namespace app::backtest {
namespace {

/// A row each ten seconds, from the first to the last.
std::string rows(int from, int to, std::string_view cells) {
  std::string text;
  for (int second = from; second <= to; second += 10) {
    text += fmt::format("{},{}\n", second, cells);
  }
  return text;
}

struct Archive {
  Archive() {
    const std::vector<lola::Source> sources{{"t.lola", R"(
        constant LIMIT : Float64 := 100.0
        input speed, coolant_temp : Float64
        #[name="fast"] trigger speed > LIMIT
        #[name="hot"] trigger coolant_temp > 110)"}};
    for (const char* limit : {"100", "40"}) {
      Rules rules = make_rules(sources, {}, {.overrides = {{"LIMIT", limit}}});
      setup.variants.push_back(
          {"LIMIT", limit,
           std::make_shared<const Program>(std::move(rules), Program::Reports{.trips = true})});
    }
    setup.variants.front().constant = setup.variants.front().value = "";
  }

  void add(const std::string& name, const std::string& data) const {
    std::filesystem::create_directories((folder / name).parent_path());
    std::ofstream(folder / name) << "time,speed,coolant_temp,latitude\n" << data;
  }

  Results run(unsigned threads = 1, const std::string& below = "") const {
    return try_archive({folder / below}, setup, threads, [](double, std::uint64_t) {}).results;
  }

  test::ScratchFolder folder;
  Setup setup;
};

}  // namespace

TEST_CASE_METHOD(Archive, "hours are those of the trips, and an alert stands only within them") {
  add("a.csv", rows(0, 90, "50,90,49") + rows(100, 200, "120,90,49") + rows(210, 990, "#,#,49") +
                   rows(1000, 1040, "120,#,49") + rows(1050, 1100, "50,#,49"));
  const Results results = run();
  CHECK(results.trips == 2);
  CHECK(results.driven == 300s);
  const RuleResult& fast = results.variants.at(0).rules.at(0);
  CHECK(fast.alerts == 1);
  CHECK(fast.raised == 150s);
  CHECK(fast.blind == 0s);
  CHECK(results.variants.at(0).rules.at(1).blind == 100s);
  CHECK(results.variants.at(1).rules.at(0).raised == 300s);
}

TEST_CASE_METHOD(Archive, "any number of threads gives the same, and a faulty file only fails") {
  for (int drive = 1; drive <= 20; ++drive) {
    add(fmt::format("{}/{}.csv", drive % 3, drive), rows(0, 10 * drive, "120,115,49"));
  }
  add("bad.csv", rows(0, 100, "120,90,49") + "110,fast,90,49\n");
  const Results results = run(4);
  CHECK(results.drives == 20);
  CHECK(results.driven == 2100s);
  CHECK(results.failed_files == 1);
  CHECK(to_json(results) == to_json(run(1)));
}

TEST_CASE_METHOD(Archive, "a linked folder is read, and only once") {
  add("elsewhere/a.csv", rows(0, 10, "50,90,49"));
  std::filesystem::create_directory(folder / "logs");
  for (const char* link : {"logs/one", "logs/two", "elsewhere/circle"}) {
    std::filesystem::create_directory_symlink(folder / "elsewhere", folder / link);
  }
  CHECK(run(1, "logs").drives == 1);
}

TEST_CASE_METHOD(Archive, "an excerpt holds the signals around its alert") {
  add("a.csv", rows(0, 90, "50,90,49") + rows(100, 110, "120,90,49") + rows(120, 300, "50,90,49"));
  setup.cuts_excerpts = true;
  const Excerpt excerpt = run().variants.at(0).rules.at(0).excerpts.at(0);
  CHECK(excerpt.raised == 100s);
  CHECK(excerpt.cleared == Time(120s));
  CHECK(excerpt.curves.at(0).points.front().time == 60s);
  CHECK(excerpt.curves.at(0).points.back().time == 140s);
}

TEST_CASE_METHOD(Archive, "results without a count of trips still add up, and leave it open") {
  add("a.csv", rows(0, 360, "120,90,49"));
  const std::string own = to_json(run());
  std::string earlier = own;
  earlier.erase(earlier.find("\"trips\":1,"), 10);
  CHECK(parse_results(own + own).trips == 2);
  CHECK(parse_results(own + earlier).trips == std::nullopt);
  CHECK(parse_results(own + earlier).driven == 720s);
}

}  // namespace app::backtest
