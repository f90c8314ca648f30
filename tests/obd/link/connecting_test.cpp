// Whatever one step of connecting does, another is tried; and lost replies cost only themselves.

#include <algorithm>

#include "catch_time.hpp"
#include "core/base/text.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

bool stores_a_protocol(const std::string& command) {
  return command.starts_with("ATSP") && command != "ATSP0";
}

/// Reaches its car only while it is on the car's protocol, which it cannot search for.
struct SearchlessAdapter : ScriptedAdapter {
  enum class Naming { refused, ignored, silent, hangs_up };

  SearchlessAdapter() {
    intercept = [this](const std::string& command) {
      if (command.starts_with("ATTP") && naming != Naming::ignored) {
        say(naming == Naming::refused ? "?\r\r>" : "");
        hang_up(naming == Naming::hangs_up ? 0s : 1h);
        return true;
      }
      protocol = command.starts_with("ATSP") ? command.back() : protocol;
      protocol = command == "ATZ" && reset_restores ? '6' : protocol;
      replies["ATDPN"] = std::string(1, protocol) + "\r\r>";
      const bool fails = !command.starts_with("AT") && protocol != cars_protocol;
      if (fails) {
        say(protocol == '0' ? "BUS INIT: ...ERROR\r\r>" : "CAN ERROR\r\r>");
      }
      return fails;
    };
  }

  std::size_t stores(std::size_t from = 0, std::size_t until = std::string::npos) const {
    std::size_t count = 0;
    for (std::size_t line = from; line < std::min(until, heard.size()); ++line) {
      count += stores_a_protocol(heard[line].second) ? 1U : 0U;
    }
    return count;
  }

  void check_one_store_a_connection() const {
    for (std::size_t index = 0; index < openings.size(); ++index) {
      CHECK(stores(openings[index],
                   index + 1 < openings.size() ? openings[index + 1] : heard.size()) <= 1);
    }
  }

  Naming naming = Naming::refused;
  bool reset_restores = true;
  char protocol = '6';
  char cars_protocol = '6';
};

using Naming = SearchlessAdapter::Naming;

TEST_CASE_METHOD(SearchlessAdapter,
                 "F42: an adapter without a search is left on its own protocol") {
  naming = GENERATE(Naming::refused, Naming::ignored, Naming::silent, Naming::hangs_up);
  const auto only = GENERATE(std::optional<Protocol>(), std::optional(Protocol::can_11bit_500k));
  CAPTURE(naming, only.has_value());
  Rig rig(link({.protocol = only}), {"rpm"});
  CHECK(rig.run_until(40s).count("rpm", 30s) > 90);
  CHECK(stores() == 0);
}

TEST_CASE_METHOD(SearchlessAdapter, "ATSPn is the last resort, once a connection") {
  naming = GENERATE(Naming::refused, Naming::ignored, Naming::silent, Naming::hangs_up);
  reset_restores = GENERATE(false, true);
  cars_protocol = reset_restores ? '8' : '6';
  CAPTURE(naming, reset_restores);
  const Survey found = scan({"rpm"});
  CHECK(found.failure.empty());
  CHECK(static_cast<int>(found.vehicle.value().protocol) == cars_protocol - '0');
  CHECK(stores() == (reset_restores ? 3 : 1));
  check_one_store_a_connection();
}

TEST_CASE_METHOD(SearchlessAdapter, "a car that stays silent does not wear the EEPROM") {
  Rig rig(link({.parking = {.enabled = false}}), {"rpm"});
  SECTION("from the start") {
    cars_protocol = 'X';
    rig.run_until(1h);
    CHECK(stores() == 9);
  }
  SECTION("after it was found by ATSPn") {
    cars_protocol = '8';
    REQUIRE(rig.run_until(30s).count("rpm") > 50);
    cars_protocol = 'X';
    rig.run_until(1h);
    cars_protocol = '8';
    CHECK(rig.run_until(61min).count("rpm", 1h) > 50);
    CHECK(stores() == 3);
  }
  check_one_store_a_connection();
}

TEST_CASE("a command that always hangs the adapter, or drops the link, is left out") {
  const std::string fatal =
      GENERATE("ATI", "ATZ", "ATE0", "ATL0", "ATH1", "ATS0", "ATM0", "ATRV", "ATSP0", "ATST",
               "ATAT", "ATDPN", "01001", "010C0D", "0902", "03", "0A", "02");
  const bool hangs = GENERATE(false, true);
  CAPTURE(fatal, hangs);
  ScriptedAdapter adapter;
  std::size_t hung_connection = 0;
  adapter.intercept = [&](const std::string& command) {
    if (command.starts_with(fatal)) {
      hung_connection = adapter.openings.size();
      adapter.hang_up(hangs ? 1h : 0s);
    }
    return hung_connection == adapter.openings.size();
  };
  const Survey found = adapter.scan({"rpm", "speed"});
  CHECK(found.failure.empty());
  CHECK(found.throughput.value_or(Throughput{}).pids_per_second > 5);
}

TEST_CASE_METHOD(ScriptedAdapter, "F44: an adapter that reboots a moment after ATZ is not reset") {
  const Time delay = GENERATE(0ms, 30ms, 70ms, 150ms);
  intercept = [&](const std::string& command) {
    if (command == "ATZ") {
      hang_up(delay);
    }
    return false;
  };
  Rig rig(link(), {"rpm"});
  CHECK(rig.run_until(20s).count("rpm", 10s) > 90);
}

TEST_CASE_METHOD(ScriptedAdapter, "a search that hangs the adapter gives way to named protocols") {
  std::size_t hung_connection = 0;
  std::string chosen;
  intercept = [&](const std::string& command) {
    chosen = command.starts_with("ATSP") || command.starts_with("ATTP") ? command : chosen;
    hung_connection = command == "0100" && chosen == "ATSP0" ? openings.size() : hung_connection;
    return hung_connection == openings.size();
  };
  CHECK(scan({"rpm"}).failure.empty());
}

TEST_CASE_METHOD(ScriptedAdapter, "F43: a link that is slow to come up gets longer at each try") {
  link_delay = GENERATE(2s, 6s, 12s);
  const Survey found = scan({"rpm"});
  CHECK(found.failure.empty());
  CHECK(found.throughput.value().requests_per_second > 9);
}

TEST_CASE_METHOD(ScriptedAdapter, "a link on which every reply is slow works all the same") {
  const Time delay = GENERATE(1s, 3s, 6s);
  intercept = [&](const std::string& command) {
    say(usual_reply(command), delay);
    return true;
  };
  Rig rig(link(), {"rpm"});
  CHECK(rig.run_until(5min).count("rpm", 4min) >= 5);
  CHECK(rig.entered(LinkState::offline, 1min) == never);
}

TEST_CASE_METHOD(ScriptedAdapter, "F45: harmless text around a reply does not void it") {
  const std::string text =
      GENERATE("OK\r", "ELM327 v1.5\r", "12.6V\r", "SEARCHING...\r", "NO DATA\r", "BUS INIT...OK\r",
               "?\r", "+CONNECTED\r\n", "OK", "ACE\r");
  const bool comes_first = GENERATE(false, true);
  CAPTURE(text, comes_first);
  intercept = [&](const std::string& command) {
    std::string reply = usual_reply(command);
    if (reply.starts_with("7E8")) {
      reply.insert(comes_first ? 0 : reply.size() - (text == "OK" ? 3 : 2), text);
    }
    say(reply);
    return true;
  };
  Rig rig(link(), {"rpm"});
  CHECK(rig.run_until(20s).states() == "connecting online");
  CHECK(rig.count("rpm", 10s) >= 10);
  CHECK(rig.values("rpm") == std::set{1726.0});
}

TEST_CASE_METHOD(ScriptedAdapter, "the message says what was tried, and blames what fits") {
  replies["0100"] = "UNABLE TO CONNECT\r\r>";
  replies["ATRV"] = "12.4V\r\r>";
  enum class Sign { resting_battery, charging_battery, refusal };
  const Sign sign = GENERATE(Sign::resting_battery, Sign::charging_battery, Sign::refusal);
  std::string blamed = "is the ignition on?";
  if (sign == Sign::charging_battery) {
    replies["ATRV"] = "14.1V\r\r>";
    blamed = "14.1 V at the port is the voltage of a running engine";
  } else if (sign == Sign::refusal) {
    replies["22F810"] = "7E8 03 7F 22 12\r\r>";
    blamed = "the car is awake, but turns the standard requests down: ECU 7E8 refused with 12";
  }
  const std::string failure = scan({"rpm"}).failure;
  CHECK_THAT(failure, Catch::Contains(blamed));
  CHECK_THAT(failure,
             Catch::Contains("Tried the adapter's search (UNABLE TO CONNECT); protocols 6, 7, 8"));
  CHECK(base::contains(failure, "ignition") == base::contains(blamed, "ignition"));
  CHECK(
      std::ranges::none_of(heard, [](const auto& line) { return stores_a_protocol(line.second); }));
}

TEST_CASE_METHOD(ScriptedAdapter, "silence to optional questions is no sign of a silent car") {
  // The car has no VIN and no lists, and then four replies in a row are lost as well.
  const std::size_t first_lost = GENERATE(range(0U, 12U));
  std::size_t requests = 0;
  intercept = [&](const std::string& command) {
    requests += count("0902") > 0 && !command.starts_with("AT") ? 1U : 0U;
    const bool is_lost = requests > first_lost && requests <= first_lost + 4 && command == "0100";
    if (is_lost) {
      say("NO DATA\r\r>");
    }
    return is_lost;
  };
  Rig rig(link(), {"rpm"});
  rig.run_until(1200ms).link().read_diagnosis(obd::DiagnosisScope::freeze_frame, rig.now());
  CHECK(rig.run_until(20s).states() == "connecting online");
}

TEST_CASE_METHOD(ScriptedAdapter, "a scan that loses its car for good gives what it has learnt") {
  const std::string last = GENERATE("0902", "07");
  replies["03"] = "7E8 04 43 01 01 71\r\r>";
  intercept = [&](const std::string& /*command*/) {
    return count(last) > 0;
  };
  const Survey found = scan({"rpm"});
  CHECK_THAT(found.failure, Catch::Contains("no ELM327 answers"));
  CHECK(found.vehicle.value().ecus.size() == 1);
  CHECK(found.diagnosis.stored.complete == (last == "07"));
  CHECK_FALSE(found.diagnosis.pending.complete);
  CHECK_FALSE(found.throughput);
}

TEST_CASE_METHOD(ScriptedAdapter, "F46: after a burst that hit all PIDs, they come back together") {
  const Time end = 10s + std::chrono::seconds(GENERATE(3, 9, 21, 50, 100));
  intercept = [&](const std::string& command) {
    const bool is_busy =
        now() >= 10s && now() < end && command.starts_with("01") && command != "0100";
    if (is_busy) {
      say("7E8 03 7F 01 21\r\r>");
    }
    return is_busy;
  };
  const Names signals{"rpm", "speed", "coolant_temp"};
  Rig rig(link(), signals);
  rig.run_until(end + 4s);
  for (const std::string& signal : signals) {
    CHECK(rig.count(signal, end) > 0);
  }
}

}  // namespace
}  // namespace obd::test
