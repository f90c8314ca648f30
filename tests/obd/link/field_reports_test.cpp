// F01 to F37 of docs/link-design.md, with the bytes from the reports where those show any. F31 and
// F38 to F41 are in parking_test.cpp, F35 and F36 in can_test.cpp, and the later ones in the files
// on their topics.

#include <algorithm>

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

/// The scripted adapter, whose car does 50 km/h at 1726 rpm with its coolant at 83 °C.
struct Bench : ScriptedAdapter {
  Rig& run(const Names& signals = {"rpm", "speed", "coolant_temp"}) {
    rig.emplace(link(), signals);
    return rig->run_until(60s);
  }

  /// Gives `bytes` for every `nth` of these commands.
  void now_and_then(const std::string& command, std::size_t nth, const std::string& bytes) {
    intercept = [=, this](const std::string& line) {
      const bool strikes = line == command && count(command) % nth == 0;
      if (strikes) {
        say(bytes);
      }
      return strikes;
    };
  }

  void check_true_readings() {
    run();
    CAPTURE(rig->states());
    CHECK(rig->values("rpm") == std::set{1726.0});
    CHECK(rig->values("speed") == std::set{50.0});
    CHECK(rig->values("coolant_temp") == std::set{83.0});
    CHECK(rig->count("rpm", 45s) >= 10);
  }

  void check_undisturbed() {
    check_true_readings();
    CHECK(rig->states() == "connecting online");
  }

  std::optional<Rig> rig;
};

/// The simulator's play of a report.
struct Played : Car {
  explicit Played(const Names& words, const Names& signals = usual_signals)
      : Car(words), rig(connect(signals).run_until(60s)) {
    CHECK(false_samples.empty());
  }

  Rig& rig;
};

TEST_CASE_METHOD(Bench, "F01: the prompt comes in a later read") {
  intercept = [this](const std::string& command) {
    const std::string reply = usual_reply(command);
    say(reply.substr(0, reply.size() - 3));
    say("\r\r>", 150ms);
    return true;
  };
  check_undisturbed();
}

TEST_CASE_METHOD(Bench, "F02: junk before the banner, and a doubled prompt") {
  const Time delay = GENERATE(20ms, 30ms, 60ms);
  intercept = [&](const std::string& command) {
    say(command == "ATZ" ? "\xFC\r\rELM327 v1.5\r\r>" : usual_reply(command));
    say("\r>", delay);
    return true;
  };
  check_undisturbed();
  CHECK(rig->car.adapter == "ELM327 v1.5");
}

TEST_CASE("F03: junk at the wrong baud rate leads to the next rate") {
  Car car;
  car.setup.baud = GENERATE(9600U, 19200U, 57600U, 115200U, 230400U, 500000U);
  CHECK(car.connect().run_until(20s).count("rpm") > 50);
  CHECK(car.false_samples.empty());
}

TEST_CASE_METHOD(Bench, "F04: clones vary the framing and add text") {
  other_at_commands = GENERATE("OK\r>", "TDA81V0.12\r\nOK\r\n>", "ok \n\n>");
  replies["010C"] = std::string("7e8 04 41 0c\0 1a f8\r\n\r\n>", 24);
  check_undisturbed();
}

TEST_CASE("F05: a device that never prompts is not an ELM327") {
  Played modem({"F05"});
  CHECK(modem.rig.states() == "connecting offline");
  CHECK(modem.rig.all<StateChanged>().back().needs_user);
  CHECK_THAT(modem.rig.all<StateChanged>().back().detail, Catch::Contains("not an ELM327"));
}

TEST_CASE_METHOD(Bench, "F06: ATTP is refused, or meets silence") {
  const std::string answer = GENERATE("?\r\r>", "");
  intercept = [&](const std::string& command) {
    CHECK_FALSE(command.starts_with("ATTPA"));
    const bool search_fails = command == "0100" && count("0100") == 1;
    if (command.starts_with("ATTP") || search_fails) {
      say(search_fails ? "UNABLE TO CONNECT\r\r>" : answer);
    }
    return command.starts_with("ATTP") || search_fails;
  };
  check_undisturbed();
  CHECK(count("ATTP6") == 1);
  CHECK(count("ATSP6") == 0);
}

TEST_CASE_METHOD(Bench, "F07, F10: every command is whole, and ends in CR alone") {
  check_undisturbed();
  CHECK(std::ranges::none_of(heard, [](const auto& line) {
    return line.second.empty() || line.second.find_first_of("\r\n") != std::string::npos;
  }));
}

TEST_CASE_METHOD(Bench, "F08: a request is stopped") {
  now_and_then("010C", 7, GENERATE("STOPPED\r\r>", "7E8 04 41 0C 00 00\rSTOPPED\r\r>?\r\r>"));
  check_undisturbed();
}

TEST_CASE_METHOD(Bench, "F08: an internal error or a brown-out leads to a full initialisation") {
  now_and_then("010C", 40,
               GENERATE("ERR93\r\r>", "ERR94\r\r>", "LV RESET\r\r>", "LV RESET\r",
                        "\r\rELM327 v1.5\r\r>", "41 0C 00 00\r\r>"));
  check_true_readings();
  CHECK(count("ATZ") == 1 + count("010C") / 40);
}

TEST_CASE_METHOD(Bench, "F09: the protocol search takes long") {
  intercept = [this](const std::string& command) {
    const bool searches = command == "0100" && count("0100") == 1;
    if (searches) {
      say("SEARCHING...\r");
      say(usual_reply(command), 25s);
    }
    return searches;
  };
  check_undisturbed();
  CHECK(count("ATI") == 1);
}

TEST_CASE_METHOD(Bench, "F11: the echo stays on") {
  const std::string separator = GENERATE("", " ", "\r");
  intercept = [&](const std::string& command) {
    say(command + separator + usual_reply(command));
    return true;
  };
  SECTION("with headers") {
    check_undisturbed();
  }
  SECTION("without") {
    replies["0100"] = "41 00 00 08 00 00\r\r>";
    replies["010D"] = "41 0D 00\r\r>";
    CHECK(run({"speed"}).values("speed") == std::set{0.0});
  }
}

TEST_CASE("F12: a frame count that breaks polling is not used") {
  Played car({"F12"});
  CHECK_FALSE(car.rig.car.vehicle.speed_ups.frame_count);
  CHECK(car.rig.count("rpm") > 300);
}

TEST_CASE_METHOD(Bench, "F13: a count of zero is never sent") {
  replies["01001"] = replies["0100"];
  replies["010C1"] = replies["010C"];
  now_and_then("010C1", 3, "NO DATA\r\r>");
  CHECK(run({"rpm"}).values("rpm") == std::set{1726.0});
  CHECK(count("010C1") > 50);
  CHECK(count("010C0") == 0);
}

TEST_CASE_METHOD(Bench, "F14: a reply that the count cuts short is no reading") {
  const std::string first = "7E8 10 08 41 0C 1A F8 0D 32\r";
  replies["01001"] = replies["0100"];
  replies["010C0D05"] = first + "7E8 21 05 7B 00 00 00 00 00\r\r>";
  replies["010C0D052"] = first + "\r>";
  check_undisturbed();
  CHECK(rig->count("rpm") > 400);
  CHECK(count("010C0D052") < 12);
}

TEST_CASE_METHOD(Bench, "F15: padding is printed as data") {
  replies["0100"] = "41000010000000\r>";
  replies["010C"] = "410C0AF4000000\r>";
  CHECK(run({"rpm"}).values("rpm") == std::set{701.0});
}

TEST_CASE_METHOD(Bench, "F16: headers are as the adapter pleases") {
  other_at_commands = "?\r\r>";
  SECTION("on") {
    replies["010D"] = "7E8 03 41 0D 00\r\r>";
    CHECK(run({"speed"}).values("speed") == std::set{0.0});
  }
  SECTION("off") {
    replies["0100"] = "SEARCHING...\r41 00 08 18 00 00\r\r>";
    replies["010C0D05"] = "008\r0: 41 0C 1A F8 0D 32\r1: 05 7B 00 00 00 00 00\r\r>";
    check_undisturbed();
  }
}

TEST_CASE_METHOD(Bench, "F17: the K-line checksum is left out") {
  replies["ATDPN"] = GENERATE("A5\r\r>", "0\r\r>");
  replies["0100"] = "86F110410008000000\r\r>";
  replies["0105"] = "83F110410586\r\r>";
  now_and_then("0105", 5, "83F1104105\r\r>");
  CHECK(run({"coolant_temp"}).values("coolant_temp") == std::set{94.0});
}

TEST_CASE_METHOD(Bench, "F18: errors and short replies give no sample") {
  now_and_then("010C", 3,
               GENERATE("CAN ERROR\r\r>", "7E8 04 41 0C 1A\r\r>", "7E8 03 41 0C 1A\r\r>",
                        "7E8 04 41 0C 00 00\rCAN ERROR\r\r>", "7E8 04 41 0C 00 00 <RX ERROR\r\r>",
                        "7E8 04 41 0C 00 00 <DATA ERROR\r\r>", "7E8 04 41 0C 1ABUFFER FULL\r\r>",
                        "7E8 04 41 0C F8 00 00 00\r\r>", "7E8 04 41 0C 1\xFF F8\r\r>",
                        "7E8 05 41 0C 77 1A F8\r\r>", "BUS BUSY\r\r>", "FB ERROR\r\r>"));
  check_undisturbed();
}

TEST_CASE_METHOD(Bench, "F19: a failed bus initialisation is not a connection") {
  const std::string answer = replies["0100"];
  replies["0100"] = GENERATE("BUS INIT: ERROR\r\r>", "BUS INIT: ...ERROR\r\r>");
  CHECK(run().states() == "connecting offline");
  CHECK_THAT(rig->all<StateChanged>().back().detail, Catch::Contains("BUS INIT: ERROR"));
  replies["0100"] = "BUS INIT: ...OK\r" + answer;
  CHECK(rig->run_until(85s).states() == "connecting offline online");
}

TEST_CASE_METHOD(Bench, "F20: a refusal is reported, and is no ECU") {
  SECTION("alone") {
    replies["0100"] = "7EC 03 7F 01 7F\r\r>";
    CHECK(run().states() == "connecting offline");
    CHECK_THAT(rig->all<StateChanged>().back().detail, Catch::Contains("ECU 7EC refused with 7F"));
    CHECK(count("22F810") > 0);
    CHECK(count("ATTP5") > 0);
  }
  SECTION("beside the engine") {
    replies["0100"].insert(0, "7EC 03 7F 01 7F\r");
    replies["010C"].insert(0, "7EC 03 7F 01 7F\r");
    check_undisturbed();
    CHECK(rig->car.vehicle.ecus.size() == 1);
  }
}

TEST_CASE_METHOD(Bench, "F21: 'answer pending' is waited out") {
  const Time delay = GENERATE(20ms, 4500ms);
  intercept = [&](const std::string& command) {
    const bool pends = command == "010C" && count(command) % 30 == 0;
    if (pends) {
      say("7E8 03 7F 01 78\r");
      say(usual_reply(command), delay);
    }
    return pends;
  };
  check_undisturbed();
  CHECK(count("010C") - rig->count("rpm") <= 1);
}

TEST_CASE_METHOD(Bench, "F22: the same frame twice is one sample") {
  replies["010C"].insert(0, "7E8 04 41 0C 1A F8 \r");
  check_undisturbed();
  CHECK(count("010C") - rig->count("rpm") <= 1);
}

TEST_CASE_METHOD(Bench, "F23: answers that nobody asked for") {
  replies["ATDPN"] = "A7\r\r>";
  const std::string unasked = "18 DA F1 11 03 41 0D 00 \r18 DA F1 11 03 41 11 26 \r";
  replies["0100"] = unasked + "18 DA F1 11 06 41 00 00 18 00 00\r\r>";
  replies["010C"] = "18 DA F1 11 04 41 0C 1A F8\r" + unasked + "\r>";
  replies["010D"] = "18 DA F1 11 03 41 0D 32\r\r>";
  CHECK(run({"rpm", "speed"}).values("speed") == std::set{50.0});
  CHECK(rig->values("rpm") == std::set{1726.0});
}

TEST_CASE_METHOD(Bench, "F24: each ECU has its own bitmap, and each PID one source") {
  replies["0100"] = "7E9 06 41 00 08 08 00 00\r7E8 06 41 00 88 10 00 00\r\r>";
  replies["010D"] = "7E9 03 41 0D 32\r\r>";
  replies["0105"] = "7E8 03 41 05 7B\r7E9 03 41 05 28\r\r>";
  check_undisturbed();
}

TEST_CASE_METHOD(Bench, "F25: the engine is neither first nor at the usual address") {
  replies["0100"] = "7E8 06 41 00 08 00 00 00\r7EA 06 41 00 08 18 00 00\r\r>";
  replies["0105"] = "7E8 03 41 05 28\r7EA 03 41 05 7B\r\r>";
  replies["010C"] = "7EA 04 41 0C 1A F8\r\r>";
  replies["010D"] = "7EA 03 41 0D 32\r\r>";
  check_undisturbed();
}

TEST_CASE("F26: an ECU that takes 400 ms is waited for") {
  Car car;
  car.setup.faults.add(sim::Fault::slow_ecu, {.from = GENERATE(0s, 10s)});
  Rig& rig = car.connect().run_until(60s);
  CHECK(rig.states() == "connecting online");
  CHECK(rig.count("rpm", 30s) > 60);
  CHECK(car.false_samples.empty());
}

TEST_CASE("F27: no request holds more PIDs than the car takes, or than six") {
  const auto [fault, most] =
      GENERATE(table<std::string, std::size_t>({{"default", 6}, {"F27", 3}}));
  Played car({fault}, {"rpm", "speed", "coolant_temp", "intake_pressure", "maf", "throttle",
                       "engine_load", "intake_temp"});
  CHECK(car.rig.car.max_channels == most);
  CHECK(car.rig.count("rpm") > 150);
}

TEST_CASE("F28: a car that answers only the first PID is asked for one at a time") {
  Car car;
  car.setup.faults.add(sim::Fault::first_pid_only, {.from = GENERATE(0s, 10s)});
  Rig& rig = car.connect().run_until(90s);
  for (const std::string& signal : usual_signals) {
    CHECK(rig.count(signal, 60s) > 50);
  }
  CHECK(car.false_samples.empty());
}

TEST_CASE("F29: the gap after each reply is kept") {
  Played car({"F29", GENERATE("iso9141", "kwp-fast", "j1850-vpw")}, {"rpm"});
  const auto requests = car.rig.all<RequestSent>();
  const auto polls = std::ranges::count(requests, Purpose::poll, &RequestSent::purpose);
  CHECK(polls > 150);
  CHECK(static_cast<std::size_t>(polls) - car.rig.count("rpm") <= 1);
}

TEST_CASE_METHOD(Bench, "F30: a reply for another PID is no reading") {
  now_and_then("010C", 4,
               GENERATE("7E8 04 41 10 0D D0\r\r>", "7E8 03 41 0D 00\r\r>",
                        "7E9 04 41 0C 0D D0\r\r>", "7E8 05 42 0C 00 0D D0\r\r>"));
  check_undisturbed();
}

TEST_CASE("F32: a port that reads end-of-file is reopened") {
  Played car({"F32"});
  CHECK(car.rig.states() == "connecting online offline online");
  CHECK(car.rig.count("rpm", 35s) > 200);
}

TEST_CASE_METHOD(Bench, "F33: a speed of 255 is no reading, and no failure") {
  replies["010D"] = "7E8 03 41 0D FF\r\r>";
  CHECK(run().count("speed") == 0);
  CHECK(rig->count("rpm") > 100);
  CHECK(rig->all<ChannelChanged>().empty());
}

TEST_CASE_METHOD(Bench, "F34: PID 4F rescales lambda") {
  replies["0100"] = "7E8 06 41 00 00 00 00 01\r\r>";
  replies["0120"] = "7E8 06 41 20 10 00 00 01\r\r>";
  replies["0140"] = "7E8 06 41 40 00 02 00 00\r\r>";
  replies["014F"] = "7E8 06 41 4F 20 00 00 00\r\r>";
  replies["0124"] = "7E8 06 41 24 08 00 40 00\r\r>";
  const auto values = run({"o2_lambda_1"}).values("o2_lambda_1");
  REQUIRE(values.size() == 1);
  CHECK(*values.begin() == Approx(1).epsilon(0.001));
}

TEST_CASE("F37: by default the rate is modest, and only advertised PIDs are asked for") {
  Played car({"F37"}, {"mil", "rpm", "odometer", "o2_lambda_8", "hybrid_battery_charge"});
  CHECK_FALSE(car.rig.unsupported().empty());
  CHECK(car.rig.values("mil") == std::set{0.0});
  CHECK(car.worst_second() <= 10);
}

}  // namespace
}  // namespace obd::test
