#include <fstream>
#include <string>

#include "compiled.hpp"
#include "core/lola/analysis/print.hpp"
#include "tests/support/catch.hpp"

namespace lola::test {
namespace {

constexpr std::size_t verdict_width = 5;

/// Text that is plain RTLola already prints alike a second time.
void check_accepted(const std::string& text, bool is_plain) {
  const std::string plain = print_plain(compiled(text));
  INFO(plain);
  const std::string again = print_plain(compiled(plain));
  CHECK((again == plain || !is_plain));
}

void check_refused(const std::string& prelude, const std::string& line) {
  const std::string mark = "  //! ";
  const std::size_t end = line.rfind(mark);
  const Diagnostic diagnostic = fault(prelude + line.substr(0, end));
  CHECK(diagnostic.cause == line.substr(end + mark.size()));
  CHECK(diagnostic.span.begin >= prelude.size());
}

TEST_CASE("each listed specification gets its verdict, and prints as one that compiles") {
  std::ifstream file("tests/core/lola/analysis/verdicts.txt");
  std::string prelude;
  int verdicts = 0;
  for (std::string line; std::getline(file, line);) {
    INFO(line);
    if (line.starts_with("all")) {
      prelude += line.substr(verdict_width) + "\n";
    } else if (line.starts_with("ok")) {
      check_accepted(prelude + line.substr(verdict_width), !line.starts_with("ok*"));
      ++verdicts;
    } else if (line.starts_with("no")) {
      check_refused(prelude, line.substr(verdict_width));
      ++verdicts;
    } else {
      CHECK((line.empty() || line.starts_with("//")));
    }
  }
  CHECK(verdicts > 400);
}

}  // namespace
}  // namespace lola::test
