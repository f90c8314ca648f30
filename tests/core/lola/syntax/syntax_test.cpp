#include <chrono>
#include <string>
#include <vector>

#include <catch2/catch.hpp>

#include "core/lola/syntax/diagnostic.hpp"
#include "core/lola/syntax/nearest.hpp"
#include "core/lola/syntax/period.hpp"

namespace lola {
namespace {

using namespace std::chrono_literals;

/// A diagnostic about the first place where `marked` stands.
std::string rendered(const std::string& text, const std::string& marked) {
  const auto begin = static_cast<std::uint32_t>(text.find(marked));
  const Span span{0, begin, begin + static_cast<std::uint32_t>(marked.size())};
  return render(Diagnostic{span, "cause", "advice"}, std::vector<Source>{{"a.lola", text}});
}

TEST_CASE("a diagnostic shows the place, the line, a caret and the hint") {
  CHECK(rendered("first\r\n\tä ≥ größe + 1\r\nlast", "größe") ==
        "a.lola:2:6: error: cause\n"
        "    2 |  ä ≥ größe + 1\n"
        "      |      ^~~~~\n"
        "      hint: advice\n");
}

TEST_CASE("the caret stays on its line") {
  CHECK_THAT(rendered("one two\nthree", "two\nthree"), Catch::Contains("|     ^~~\n"));
  CHECK_THAT(rendered("\xEF\xBB\xBFone", "one"), Catch::StartsWith("a.lola:1:1:"));
}

TEST_CASE("an excerpt is short, and cannot drive the terminal") {
  const std::string far(5000, 'x');
  const std::string shown = rendered(far + "\x1B[2J\xFF here " + far, "here");
  CHECK_THAT(shown, Catch::StartsWith("a.lola:1:5007:"));
  CHECK_THAT(shown, Catch::Contains("x [2J? here x"));
  CHECK(shown.size() < 500);
}

TEST_CASE("near names are misspellings first, then parts") {
  const std::vector<std::string> names{"rpm", "speed", "coolant_temp", "oil_temp", "a"};
  using Names = std::vector<std::string>;
  CHECK(nearest_names("sepeD", names) == Names{"speed"});
  CHECK(nearest_names("temp", names) == Names{"oil_temp", "coolant_temp"});
  CHECK(nearest_names("engine_rpm", names) == Names{"rpm"});
  CHECK(nearest_names("b", names).empty());
  CHECK(did_you_mean("temp", names) == "did you mean `oil_temp` or `coolant_temp`?");
  CHECK(did_you_mean("voltage", names, "see the list") == "see the list");
}

TEST_CASE("durations and frequencies are read exactly") {
  CHECK(parse_duration("0.1s") == 100ms);
  CHECK(parse_duration(" 1.5 min") == 90s);
  CHECK(parse_duration("2.5e-3s") == 2500us);
  CHECK(parse_duration("0s") == 0s);
  CHECK(parse_frequency("0.3 kHz") == Period{1, 300});
  CHECK(parse_frequency("3Hz")->nanoseconds() == 333'333'333ns);
  for (const char* wrong : {"", "s", "5", "-1s", "1,5s", "1..5s", "5Hz", "5sec", "1e99s", "300a"}) {
    INFO(wrong);
    CHECK_FALSE(parse_duration(wrong));
  }
  CHECK_FALSE(parse_frequency("0Hz"));
  CHECK_FALSE(parse_frequency("5s"));
}

TEST_CASE("periods are compared before they are cut to nanoseconds") {
  const Period third{1, 3};
  CHECK(Period{1, 1}.is_multiple_of(third));
  CHECK_FALSE(Period{1, 2}.is_multiple_of(third));
  CHECK(common_multiple(third, Period{1, 2}) == Period{1, 1});
  CHECK(to_string(third) == "3Hz");
  CHECK(to_string(Period{5, 4}) == "1.25s");
}

}  // namespace
}  // namespace lola
