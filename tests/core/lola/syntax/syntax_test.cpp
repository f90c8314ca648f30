#include <string>
#include <vector>

#include "core/lola/syntax/diagnostic.hpp"
#include "tests/support/catch.hpp"

namespace lola {
namespace {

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

}  // namespace
}  // namespace lola
