#include "bench.hpp"
#include "obd/sim/drive/scenario.hpp"
#include "tests/support/catch.hpp"

namespace obd::sim::test {
namespace {

using Catch::Contains;
using Catch::StartsWith;

TEST_CASE("a track is linear between its updates, and level outside them") {
  Drive drive;
  drive.add("a", 1s, 10);
  drive.add("a", 3s, 99);
  drive.add("a", 3s, 20);
  drive.add("a", 4s, std::numeric_limits<double>::infinity());
  const Track& track = *drive.find("a");
  CHECK(track.interpolated(0s) == 10);
  CHECK(track.interpolated(1500ms) == 12.5);
  CHECK(track.interpolated(9s) == 20);
  CHECK(track.at(2999ms, Signal::Kind::code) == 10);
  CHECK(drive.duration() == 3s);
}

TEST_CASE("the request counter finds the worst half-open second") {
  RequestCounter counter;
  for (const Time time : {0ms, 500ms, 1000ms, 1500ms}) {
    counter.count(time, false);
  }
  CHECK(counter.worst_second() == 2);
  counter.count(1999ms, true);
  CHECK(counter.worst_second() == 3);
  CHECK(counter.requests() == 5);
  CHECK(counter.requests_while_parked() == 1);
}

TEST_CASE("the built-in scenario keeps its timetable") {
  const auto at = [](std::string_view signal, Time time) {
    return built_in_scenario().find(signal)->interpolated(time);
  };
  CHECK(at("speed", 10s) < 130);
  CHECK(at("speed", 13s) > 131);
  CHECK(at("speed", 26s) < 130);
  CHECK(at("coolant_temp", 38s) < 110);
  CHECK(at("coolant_temp", 45s) > 111);
  CHECK(at("coolant_temp", 80s) < 110);
  CHECK(at("speed", 96s) - at("speed", 97s) > 20);
  CHECK(at("module_voltage", 150s) < 12);
  CHECK(at("mil", 200s) == 1);
  CHECK(at("speed", 0s) == at("speed", built_in_scenario().duration()));
  for (const auto& [name, track] : built_in_scenario().tracks()) {
    INFO(name);
    REQUIRE(Catalogue().find(name) != nullptr);
    const Limits range = limits(*Catalogue().find(name));
    const auto [least, most] = std::ranges::minmax(track.points(), {}, &Track::Point::value);
    CHECK(least.value >= range.least);
    CHECK(most.value <= range.most);
  }
}

TEST_CASE("the adapter starts as a real one does") {
  Terminal elm(setup_with({}));
  CHECK(elm.type("ATZ\r") == "ATZ\r\r\rELM327 v2.1\r\r>");
  CHECK(elm.type("at e0\r") == "at e0\rOK\r\r>");
  CHECK(elm.type("010D\r") == "SEARCHING...\r41 0D 64 \r41 0D 64 \r\r>");
  CHECK(elm.ask("") == "41 0D 64|41 0D 64");
  CHECK(elm.ask("ATDPN") == "A6");
  CHECK(elm.ask("ATRV") == "14.2V");
  CHECK(elm.ask("ATXYZ") == "?");
  CHECK(elm.ask("01zz") == "?");
  CHECK(elm.ask("0100204060 80A0C0") == "?");
  CHECK(elm.ask(std::string(5000, '1')) == "?");
  CHECK(elm.ask("ATL1") == "OK|\n|\n");
}

TEST_CASE("each protocol has its own header and checksum") {
  const auto [car, number, line] = GENERATE(table<std::string, std::string, std::string>({
      {"j1850-pwm", "A1", "41 6B 10 41 11 33 "},
      {"j1850-vpw", "A2", "48 6B 10 41 11 33 "},
      {"iso9141", "A3", "48 6B 10 41 11 33 48"},
      {"kwp-slow", "A4", "83 F1 10 41 11 33 09"},
      {"kwp-fast", "A5", "83 F1 10 41 11 33 09"},
      {"can11", "A6", "7E8 03 41 11 33"},
      {"can29", "A7", "18 DA F1 10 03 41 11 33"},
      {"can11-250k", "A8", "7E8 03 41 11 33"},
      {"can29-250k", "A9", "18 DA F1 10 03 41 11 33"},
  }));
  Terminal elm(setup_with({car}));
  elm.start();
  CHECK(elm.ask("ATDPN") == number);
  CHECK_THAT(elm.ask("0111"), StartsWith(line));
  CHECK(elm.ask("015C") == "NO DATA");
}

TEST_CASE("a wrong protocol fails in its own way") {
  Terminal elm(setup_with({}));
  elm.start();
  for (const auto& [protocol, error] : {std::pair{"1", "NO DATA"},
                                        {"3", "BUS INIT: ...ERROR"},
                                        {"5", "BUS INIT: ERROR"},
                                        {"7", "NO DATA"},
                                        {"8", "CAN ERROR"}}) {
    elm.ask(std::string("ATTP") + protocol);
    CHECK(elm.ask("0100") == error);
  }
}

TEST_CASE("each ECU lists the drive's PIDs, and answers a batch with those it has") {
  Drive drive = cruise();
  drive.add("odometer", 0s, 135879.1);
  Terminal elm(setup_with({}, drive));
  elm.start();
  CHECK(elm.ask("0100") == "7E8 06 41 00 8C 38 80 01|7E9 06 41 00 88 18 00 00");
  CHECK(elm.ask("0140") == "7E8 06 41 40 00 00 00 01");
  CHECK(elm.ask("01A0") == "7E8 06 41 A0 04 00 00 00");
  CHECK(elm.ask("01C0") == "NO DATA");
  CHECK(elm.ask("01A6115C0C") ==
        "7E8 10 0B 41 A6 00 14 BB C7|7E8 21 11 33 0C 1F 40 AA AA|7E9 04 41 0C 1F 40");
  elm.ask("ATH0");
  elm.ask("ATS0");
  elm.ask("ATSH7E0");
  CHECK(elm.ask("01A6115C0C") == "00B|0:41A60014BBC7|1:11330C1F40AAAA");
  CHECK(elm.ask("01A6115C0C1") == "00B|0:41A60014BBC7");
  CHECK(elm.ask("04") == "7F0411");
}

TEST_CASE("a reply holds the drive's value at the instant it is sent") {
  Drive drive;
  drive.add("rpm", 0s, 0);
  drive.add("rpm", 100s, 10'000);
  Setup setup = setup_with({"one-ecu"}, drive);
  setup.baud = 0;
  setup.loop = true;
  Terminal elm(setup, 2);
  elm.start();
  elm.wait_until(10s - setup.latency);
  CHECK(elm.ask("010C") == "7E8 04 41 0C 1F 40");
  elm.wait_until(60s - setup.latency);
  CHECK(elm.ask("010C") == "7E8 04 41 0C 1F 40");
}

TEST_CASE("the wait after a reply follows the timeout, the adaptive timer and the count") {
  Terminal elm(setup_with({"one-ecu"}));
  elm.start();
  const auto milliseconds = [&](const std::string& command) {
    elm.ask(command);
    return std::chrono::duration<double, std::milli>(elm.took).count();
  };
  // 20 ms in the ECU, and 0.26 ms a byte.
  CHECK(milliseconds("010D1") == Approx(26.5).margin(0.5));
  CHECK(milliseconds("010D") == Approx(55.5).margin(1));
  CHECK(milliseconds("015C") == Approx(204).margin(1));
  elm.ask("ATAT0");
  CHECK(milliseconds("010D") == Approx(222).margin(1));
  elm.ask("ATST02");
  CHECK(elm.ask("010D") == "NO DATA");
}

TEST_CASE("a byte during a request stops it") {
  Terminal elm(setup_with({}));
  elm.start();
  CHECK(elm.type("010D\rx") == "STOPPED\r\r>");
  CHECK(elm.type("0111\r\n") == "7E8 03 41 11 33 \r\r>");
}

TEST_CASE("an open K-line is kept alive until that is switched off") {
  Terminal elm(setup_with({"kwp-fast"}));
  elm.start();
  elm.wait_until(elm.now + 31s);
  CHECK(elm.adapter.counter().requests() == 11);
  CHECK_THAT(elm.ask("0111"), StartsWith("83 F1 10"));

  elm.ask("ATSW00");
  elm.wait_until(elm.now + 31s);
  CHECK(elm.adapter.counter().requests() == 12);
  CHECK(elm.ask("0111") == "NO DATA");
}

TEST_CASE("the lamp brings codes and a frame frozen at its instant") {
  Drive drive = cruise();
  drive.add("speed", 100s, 200);
  drive.add("mil", 0s, 0);
  drive.add("mil", 50s, 1);
  Terminal elm(setup_with({"one-ecu"}, drive));
  elm.start();
  CHECK(elm.ask("03") == "7E8 02 43 00");
  CHECK(elm.ask("020200") == "7E8 05 42 02 00 00 00");
  CHECK(elm.ask("020D00") == "NO DATA");
  elm.wait_until(90s);
  CHECK(elm.ask("0101") == "7E8 06 41 01 82 00 00 00");
  CHECK(elm.ask("03") == "7E8 06 43 02 01 71 03 00");
  CHECK(elm.ask("07") == "7E8 04 47 01 03 01");
  CHECK(elm.ask("0A") == "7E8 04 4A 01 01 71");
  CHECK(elm.ask("020200") == "7E8 05 42 02 00 01 71");
  CHECK(elm.ask("020D00") == "7E8 04 42 0D 00 96");
}

TEST_CASE("the older buses send codes and the VIN in pieces") {
  Terminal elm(setup_with({"iso9141", "one-ecu"}));
  elm.start();
  elm.ask("ATH0");
  CHECK(elm.ask("03") == "43 00 00 00 00 00 00");
  CHECK_THAT(elm.ask("0902"), StartsWith("49 02 01 00 00 00 31|49 02 02 53 4D 42 44|") &&
                                  Catch::EndsWith("49 02 05 30 30 30 31"));
  CHECK(elm.ask("010C0D") == "NO DATA");
}

TEST_CASE("a J1979-2 car answers only services 22 and 19") {
  Setup setup = setup_with({"j1979-2", "one-ecu"});
  setup.faults.add(Fault::warning_lamp, {});
  Terminal elm(setup);
  elm.start();
  CHECK(elm.ask("0100") == "SEARCHING...|UNABLE TO CONNECT");
  CHECK(elm.ask("22F810") == "SEARCHING...|7E8 04 62 F8 10 01");
  CHECK(elm.ask("22F40DF411") == "7E8 07 62 F4 0D 64 F4 11 33");
  CHECK(elm.ask("19423304FF") == "7E8 10 0B 59 42 33 FF 02 04|7E8 21 02 03 01 00 04 AA AA");
  CHECK_THAT(elm.ask("190401710000"), Contains("59 04 01 71 00 08|7E8 21 00 06 F4 05 82"));
}

TEST_CASE("a user's signal is served by the ECU that it names") {
  Drive drive = cruise();
  drive.add("gearbox_temp", 0s, 70);
  Setup setup = setup_with({}, drive);
  setup.catalogue = Catalogue().with_definitions(
      "gearbox_temp = {did = 0x1E1C, ecu = 0x7E5, byte = 1, offset = -40}", "car.toml");
  Terminal elm(setup);
  elm.start();
  CHECK(elm.ask("221E1C") == "7ED 05 62 1E 1C 00 6E");
  elm.ask("ATSH7E0");
  CHECK(elm.ask("221E1C") == "7E8 03 7F 22 31");
}

TEST_CASE("profiles change what the car reports") {
  Drive drive = cruise();
  drive.add("speed", 100s, 0);
  const auto read_at = [&](std::string_view car, Time time, const std::string& command) {
    Terminal elm(setup_with({car, "one-ecu"}, drive));
    elm.start();
    elm.wait_until(time);
    return elm.ask(command);
  };
  CHECK(read_at("default", 110s, "010C") == "7E8 04 41 0C 1F 40");
  CHECK(read_at("start-stop", 70s, "010C") == "7E8 04 41 0C 1F 40");
  CHECK(read_at("start-stop", 110s, "010C") == "7E8 04 41 0C 00 00");
  CHECK(read_at("start-stop", 110s, "ATRV") == "12.5V");
  CHECK(read_at("hybrid", 70s, "010C") == "7E8 04 41 0C 00 00");
  CHECK(read_at("hybrid", 70s, "ATRV") == "14.2V");
  CHECK(read_at("four-banks", 10s, "0106") == "7E8 04 41 06 80 80");
}

TEST_CASE("a parked car is silent, and its battery shows the next start") {
  Drive drive = cruise();
  drive.add(ignition_name, 0s, 1);
  drive.add(ignition_name, 10s, 0);
  drive.add(ignition_name, 60s, 1);
  Terminal elm(setup_with({}, drive));
  elm.start();
  elm.wait_until(11s);
  CHECK(elm.ask("010D") == "NO DATA");
  CHECK(elm.ask("ATRV") == "12.5V");
  CHECK(elm.adapter.counter().requests_while_parked() == 1);
  CHECK(elm.ask("ATMA").empty());
  CHECK(elm.wait_until(59s).empty());
  CHECK_THAT(elm.wait_until(60050ms), StartsWith("0C9 80"));
  CHECK(elm.type(" ") == "STOPPED\r\r>");
  CHECK(elm.ask("ATRV") == "10.6V");
  elm.wait_until(62s);
  CHECK(elm.ask("ATRV") == "14.2V");
}

}  // namespace
}  // namespace obd::sim::test
