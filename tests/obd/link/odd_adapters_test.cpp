#include <algorithm>
#include <random>

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "obd/elm327/dialogue.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

/// Answers the n-th request for rpm with n, so that a sample shows which request it belongs to.
struct CountingAdapter : ScriptedAdapter {
  std::string numbered_frame() const {
    return "7E8 04 41 0C " + to_hex(static_cast<std::uint32_t>(4 * count("010C")), 4) + "\r";
  }

  void check_each_sample_is_fresh() {
    Rig rig(link(), {"rpm"});
    int stale = 0;
    rig.on_sample = [&](const std::string&, double value) {
      stale += value != static_cast<double>(count("010C")) ? 1 : 0;
    };
    rig.run_until(90s);
    CAPTURE(rig.states());
    CHECK(stale == 0);
    CHECK(rig.count("rpm") > 50);
  }
};

TEST_CASE_METHOD(ScriptedAdapter, "a reply that cannot be read is shown, not taken for silence") {
  intercept = [&](const std::string& command) {
    if (command.starts_with("0100")) {
      say("12 34 56 78\r\r>", 20ms);
    }
    return command.starts_with("0100");
  };
  Rig rig(link(), {"rpm"});
  CHECK_THAT(rig.run_until(30s).all<StateChanged>().back().detail,
             Catch::Contains("unreadable reply 12345678"));
}

TEST_CASE_METHOD(CountingAdapter, "a late reply is never taken for the next request's", "[large]") {
  const Time delay =
      GENERATE(300ms, 550ms, 1500ms, 2390ms, 2410ms, 3000ms, 3950ms, 6000ms, 12000ms);
  CAPTURE(delay);
  SECTION("the adapter stalls") {
    intercept = [&](const std::string& command) {
      if (command == "010C") {
        say(numbered_frame() + "\r>", count(command) % 20 == 0 ? delay : 20ms);
      }
      return command == "010C";
    };
    check_each_sample_is_fresh();
  }
  SECTION("the adapter gives up, and prints the reply when it comes") {
    intercept = [&](const std::string& command) {
      if (command == "010C" && count(command) % 20 == 0) {
        say("NO DATA\r\r>", 200ms);
        say(numbered_frame() + "\r>", delay);
      } else if (command == "010C") {
        say(numbered_frame() + "\r>");
      }
      return command == "010C";
    };
    check_each_sample_is_fresh();
  }
}

TEST_CASE_METHOD(CountingAdapter, "of a leftover reply and a fresh one, the fresh one counts") {
  const std::string between = GENERATE("", "\r>");
  std::string leftover;
  intercept = [&](const std::string& command) {
    if (command == "010C" && count(command) % 10 == 0) {
      leftover = numbered_frame() + between;
      say("NO DATA\r\r>");
    } else if (command == "010C") {
      say(std::exchange(leftover, "") + numbered_frame() + "\r>");
    } else {
      say(std::exchange(leftover, "") + usual_reply(command));
    }
    return true;
  };
  check_each_sample_is_fresh();
}

TEST_CASE("an adapter that knows next to no command is enough") {
  ScriptedAdapter adapter;
  adapter.other_at_commands = GENERATE("?\r\r>", "OK\r\r>", "\r>", "");
  for (const char* command : {"ATRV", "ATDPN"}) {
    adapter.replies.erase(command);
  }
  if (GENERATE(false, true) && adapter.other_at_commands.size() > 2) {
    adapter.replies.erase("ATI");
  }
  CAPTURE(adapter.other_at_commands, adapter.replies.contains("ATI"));
  Rig rig(adapter.link(), {"rpm", "adapter_voltage"});
  CHECK(rig.run_until(60s).states() == "connecting online");
  CHECK(rig.values("rpm") == std::set{1726.0});
  CHECK(rig.count("rpm", 50s) >= 95);
  CHECK(rig.unsupported() == Names{"adapter_voltage"});
}

TEST_CASE("an adapter that takes a count only after a single PID is not sent others") {
  ScriptedAdapter adapter;
  adapter.replies["01001"] = adapter.replies["0100"];
  adapter.replies["010C0D"] = "7E8 06 41 0C 1A F8 0D 32\r\r>";
  Rig rig(adapter.link(), {"rpm", "speed"});
  CHECK(rig.run_until(20s).count("rpm", 10s) >= 95);
  CHECK(adapter.count("010C0D1") == 2);
}

TEST_CASE("the dialogue survives the loss of any one answer", "[large]") {
  const std::size_t lost = GENERATE(range(1U, 30U));
  const std::string remains = GENERATE("", "\r>", "7E8 04 4", "\xFF\xFE\r\r>");
  CAPTURE(lost, remains);
  ScriptedAdapter adapter;
  adapter.intercept = [&](const std::string& command) {
    adapter.say(adapter.heard.size() == lost ? remains : adapter.usual_reply(command));
    return true;
  };
  Rig rig(adapter.link(), {"rpm", "speed"});
  CHECK(rig.run_until(40s).count("rpm", 30s) >= 45);
  CHECK(rig.values("rpm") == std::set{1726.0});
  CHECK(rig.values("speed") == std::set{50.0});
}

TEST_CASE("the dialogue survives a crash right after any one answer", "[large]") {
  const std::size_t struck = GENERATE(range(1U, 30U));
  const std::string crash = GENERATE("LV RESET\r>", "ERR94\r>");
  CAPTURE(struck, crash);
  ScriptedAdapter adapter;
  adapter.replies["ATRV"] = "14.1V\r\r>";
  adapter.intercept = [&](const std::string& command) {
    std::string reply = adapter.usual_reply(command);
    if (adapter.heard.size() == struck) {
      reply.replace(reply.size() - 1, 1, crash);
    }
    adapter.say(reply);
    return true;
  };
  Rig rig(adapter.link(), {"rpm", "speed"});
  CHECK(rig.run_until(20s).count("rpm", 10s) >= 45);
  CHECK(rig.values("rpm") == std::set{1726.0});
}

TEST_CASE("idle warnings are accepted at any moment") {
  ScriptedAdapter adapter;
  adapter.intercept = [&](const std::string& command) {
    adapter.say("ACT ALERT\r" + adapter.usual_reply(command));
    adapter.say("!LP ALERT\r", 40ms);
    return true;
  };
  Rig rig(adapter.link(), {"rpm"});
  CHECK(rig.run_until(20s).states() == "connecting online");
  CHECK(rig.count("rpm", 10s) > 40);
}

TEST_CASE("the budget holds at the car's end under any jitter") {
  ScriptedAdapter adapter;
  std::mt19937 random(GENERATE(1U, 2U));
  const auto jitter = [&] {
    return std::chrono::milliseconds(random() % 10 == 0 ? random() % 300 : 5);
  };
  std::vector<Time> on_bus;
  adapter.intercept = [&](const std::string& command) {
    const Time way_there = jitter();
    if (!command.starts_with("AT")) {
      on_bus.push_back(adapter.now() + way_there);
    }
    adapter.say(adapter.usual_reply(command), way_there + jitter());
    return true;
  };
  Rig rig(adapter.link({.budget = 5}), {"rpm"});
  rig.run_until(300s);
  REQUIRE(on_bus.size() > 1200);
  Time shortest = never;
  for (std::size_t index = 5; index < on_bus.size(); ++index) {
    shortest = std::min(shortest, on_bus[index] - on_bus[index - 5]);
  }
  CHECK(shortest > 1s);
}

TEST_CASE("an ECU that boots late is found, and what it has becomes supported") {
  ScriptedAdapter adapter;
  const std::string engine = adapter.replies["0100"];
  adapter.replies["0100"] = "7E9 06 41 00 00 08 00 00\r\r>";
  adapter.replies["010D"] = "7E9 03 41 0D 32\r7E8 03 41 0D 32\r\r>";
  Rig rig(adapter.link(), {"rpm", "speed"});
  CHECK(rig.run_until(5s).unsupported() == Names{"rpm"});
  adapter.replies["0100"] = "7E9 06 41 00 00 08 00 00\r" + engine;
  CHECK(rig.run_until(20s).unsupported().empty());
  CHECK(rig.values("rpm") == std::set{1726.0});
}

TEST_CASE("a response may be long, but not endless") {
  const bool too_long = GENERATE(false, true);
  ScriptedAdapter adapter;
  adapter.intercept = [&](const std::string& command) {
    if (command == "010C") {
      adapter.say(std::string(elm327::max_response_bytes + (too_long ? 1 : 0), '\r'), 10ms);
    }
    return false;
  };
  Rig rig(adapter.link(), {"rpm"});
  CHECK((rig.run_until(3s).count("rpm") == 0) == too_long);
  CHECK((rig.entered(LinkState::offline) != never) == too_long);
}

}  // namespace
}  // namespace obd::test
