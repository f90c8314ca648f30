#include <algorithm>

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

/// Takes the count of frames. Answers the n-th request for rpm with n, and prompts separately.
struct PromptingAdapter : ScriptedAdapter {
  PromptingAdapter() {
    replies["01001"] = replies["0100"];
    intercept = [this](const std::string& command) {
      const bool is_rpm = command.starts_with("010C");
      if (is_rpm) {
        answer("7E8 04 41 0C " + to_hex(4 * ++asked, 4) + "\r");
      }
      return is_rpm;
    };
  }

  void prompt_after(const std::string& frame, Time lag) {
    say(frame, 20ms);
    say("\r>", 20ms + lag);
  }

  /// Returns how many samples came. Each must belong to its own request.
  std::size_t poll_for_a_minute() {
    Rig rig(link(), {"rpm"});
    int stale = 0;
    rig.on_sample = [&](const std::string&, double value) {
      stale += value != asked ? 1 : 0;
    };
    rig.run_until(60s);
    CHECK(stale == 0);
    CHECK(rig.states() == "connecting online");
    return rig.count("rpm");
  }

  /// How often the adapter was told to give an ECU a whole second.
  std::size_t longest_timeouts() const { return count("ATSTFA"); }

  std::function<void(const std::string&)> answer;
  std::uint32_t asked = 0;
};

TEST_CASE_METHOD(PromptingAdapter, "a prompt that comes apart from its frame costs no sample") {
  answer = [this](const std::string& frame) {
    prompt_after(frame, 1ms);
  };
  CHECK(poll_for_a_minute() > 550);
}

TEST_CASE_METHOD(PromptingAdapter, "the wait for a late prompt is not put down to the ECU") {
  SECTION("the adapter takes the count, and always waits for more") {
    answer = [this](const std::string& frame) {
      prompt_after(frame, 450ms);
    };
    CHECK(poll_for_a_minute() > 100);
  }
  SECTION("it waits now and then") {
    answer = [this](const std::string& frame) {
      prompt_after(frame, asked % 30 == 0 ? 450ms : 1ms);
    };
    CHECK(poll_for_a_minute() > 450);
  }
  CHECK(longest_timeouts() == 0);
}

TEST_CASE_METHOD(PromptingAdapter, "an ECU that slows down gets more time") {
  answer = [this](const std::string& frame) {
    say(frame + "\r>", asked < 100 ? 20ms : 450ms);
  };
  poll_for_a_minute();
  CHECK(longest_timeouts() == 1);
}

TEST_CASE_METHOD(PromptingAdapter,
                 "a reply with no prompt, or with two, reaches no later request") {
  const std::string end = GENERATE("", "\r", "\r>7E8 04 41 0C 00 04\r\r>");
  CAPTURE(end);
  answer = [&](const std::string& frame) {
    const bool faulty = asked % 100 == 0;
    say(frame + (faulty ? end : "\r>"));
  };
  CHECK(poll_for_a_minute() > 200);
}

}  // namespace
}  // namespace obd::test
