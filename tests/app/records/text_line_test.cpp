
#include "app/records/lines.hpp"
#include "tests/support/catch.hpp"

using namespace std::chrono_literals;

namespace app {

TEST_CASE("an alert is one line of text, whatever its message holds") {
  const Alert alert{.rule = "hot",
                    .message = "too\nhot\x1B[2J",
                    .severity = "critical",
                    .values = {{"coolant_temp", {111.0}}, {"mil", {false}}}};
  std::string line;
  append_text(line, {12'340ms, alert});
  CHECK(line ==
        "    12.3 s  ALERT        [critical] hot: too hot [2J  (coolant_temp 111, mil false)");
}

}  // namespace app
