#include "bench.hpp"
#include "tests/support/catch.hpp"

namespace obd::sim::test {
namespace {

Setup faulty(std::string_view name, std::string_view car = "default") {
  Setup setup = setup_with({car});
  setup.faults.add(find_fault(name)->fault);
  return setup;
}

/// What comes back over 500 times one command, after another.
std::string transcript(const Setup& setup, const std::string& first, const std::string& repeated) {
  Terminal elm(setup);
  elm.start();
  std::string text = elm.type(first + "\r");
  for (int round = 0; round < 500; ++round) {
    text += elm.type(repeated + "\r");
  }
  return text;
}

struct Symptom {
  const char* fault;
  std::string text;
  const char* command = "0111";
  const char* first = "ATH1";
  const char* car = "default";
};

TEST_CASE("each fault shows a symptom that the sound car does not") {
  for (const Symptom& symptom : std::initializer_list<Symptom>{
           {"banner-junk", "\xFC\r\rELM327", "ATZ"},
           {"clone-text", "TDA81V0.12\r\nOK\r\n>", "ATD"},
           {"modem", "\r\nERROR\r\n", "ATH1"},
           {"try-hangs", "?", "ATTPA6"},
           {"stopped", "STOPPED"},
           {"internal-error", "ERR93\r\r>0111\r"},
           {"echo", "01117E8 03"},
           {"no-count", "NO DATA", "01111"},
           {"strict-count", "?WRONG HEXCHAR COUNT", "01110"},
           {"ignored-count", "7E9", "010D1"},
           {"padding", "41 11 33 AA AA"},
           {"headers-on", "7E8", "0111", "ATH0"},
           {"no-checksum", "41 11 33 \r", "0111", "ATH1", "kwp-fast"},
           {"can-error", "7E8 03 41 11 \rCAN ERROR"},
           {"bus-init-error", "BUS INIT: ERROR"},
           {"refusing-ecu", ">7EC 03 7F 01 7F \r7E8"},
           {"pending", "7E8 03 7F 01 78 \r7E8 03 41 11 33"},
           {"duplicate", "41 11 33 \r7E8 03 41 11 33"},
           {"unasked", "41 0D 64 \r7E8 03 41 11 33"},
           {"split-bitmaps", ">7E9 03 41 0D", "010D"},
           {"odd-addresses", "7E9 03 41 0D 64 \r7EA 03 41 0D", "010D"},
           {"slow-ecu", "NO DATA"},
           {"small-batches", "7F 01 12", "01050B0C0D"},
           {"first-pid-only", "7E8 03 41 11 33 \r\r", "01110D"},
           {"strict-gap", "NO DATA", "01111", "ATH1", "iso9141"},
           {"wrong-pid", ">7E8 03 41 0D 64"},
           {"wrong-voltage", "28.3V", "ATRV"},
           {"speed-255", "41 0D FF", "010D"},
           {"rescaled", "41 0B 33", "010B"},
           {"flow-control-id", "31 53 4D \r\r>", "0902"},
           {"no-ack", "CAN ERROR"},
           {"touchy", "41 01 82", "0101", "015C"},
           {"smart-alternator", "12.5V", "ATRV"},
           {"silent-ecu", ">7E9 03 41 0D", "010D"},
           {"warning-lamp", "43 02 01 71", "03"},
           {"dead-pid", "NO DATA", "0105"},
           {"lost-reply", "NO DATA"},
           {"lost-frame", "31 53 4D \r7E8 22", "0902"},
           {"rx-error", "41 11 30 <RX ERROR"},
           {"buffer-full", "BUFFER FULL"},
           {"nul-bytes", std::string(1, '\0')},
           {"few-commands", "?", "ATS0"},
           {"no-search", "BUS INIT: ERROR", "0111", "ATSP0"},
           {"chatter", "OK\r7E8 03 41 11 33 \rELM327"},
           {"busy", "7F 01 21"},
           {"short-pid", "7E8 03 41 0C 1F \r", "010C"},
           {"gearbox-lamp", "7E9 06 41 01 81", "0101"},
           {"refused-codes", "7E8 03 7F 03 22", "03"},
           {"wrong-bitrate", "CAN ERROR"},
       }) {
    INFO(symptom.fault);
    const auto shows = [&](const Setup& setup) {
      const std::string text = transcript(setup, symptom.first, symptom.command);
      return text.find(symptom.text) != std::string::npos;
    };
    CHECK(shows(faulty(symptom.fault, symptom.car)));
    CHECK_FALSE(shows(setup_with({symptom.car})));
  }
}

TEST_CASE("every field report has a fault") {
  for (int number = 1; number <= 50; ++number) {
    CHECK(find_fault((number < 10 ? "f0" : "F") + std::to_string(number)) != nullptr);
  }
  CHECK(find_fault("") == nullptr);
}

TEST_CASE("the seed alone decides when a fault strikes") {
  Setup setup = faulty("stopped");
  const std::string first = transcript(setup, "ATH1", "0111");
  CHECK(transcript(setup, "ATH1", "0111") == first);
  setup.seed = 2;
  CHECK(transcript(setup, "ATH1", "0111") != first);
}

TEST_CASE("periods that touch are merged") {
  Faults faults;
  faults.add(Fault::echo, {5s, 6s});
  faults.add(Fault::echo, {1s, 2s});
  faults.add(Fault::echo, {8s, 9s});
  faults.add(Fault::echo, {2s, 5500ms});
  CHECK(faults.periods(Fault::echo).size() == 2);
  CHECK(faults.current(Fault::echo, 1s).value().until == 6s);
  CHECK_FALSE(faults.current(Fault::echo, 6s));
}

TEST_CASE("faults of timing") {
  Terminal late(faulty("late-prompt"));
  late.adapter.receive("ATE0\r", 0s);
  CHECK(late.wait_until(20ms) == "ATE0\rOK\r");
  CHECK(late.wait_until(40ms) == "\r>");

  Terminal hasty(faulty("linefeed-aborts"));
  hasty.start();
  CHECK(hasty.type("0111\r\n") == "STOPPED\r\r>");

  Terminal searching(faulty("slow-search"));
  searching.ask("0100");
  CHECK(searching.took > 8s);

  Terminal slow(faulty("slow-ecu"));
  slow.start();
  slow.ask("ATSTFF");
  CHECK(slow.ask("0111") == "7E8 03 41 11 33");
}

TEST_CASE("faults that give no answer") {
  Terminal forgetful(faulty("no-repeat"));
  forgetful.start();
  CHECK(forgetful.type("\r").empty());

  Terminal hung(faulty("try-hangs"));
  hung.ask("ATTPA0");
  CHECK(hung.type("ATZ\r").empty());
}

TEST_CASE("a wrong baud rate gives junk") {
  Terminal elm(faulty("fast-baud"));
  elm.adapter.set_host_baud(38400);
  CHECK(elm.type("ATI\r") == "~f\xFA\x9E");
  elm.adapter.set_host_baud(115200);
  CHECK(elm.ask("ATI") == "ATI|ELM327 v2.1");
}

TEST_CASE("a brown-out resets the settings") {
  Terminal elm(faulty("brown-out"));
  elm.start();
  CHECK(elm.wait_until(11s) == "LV RESET\r\r>");
  CHECK(elm.ask("0111") == "0111|SEARCHING...|41 11 33");
}

TEST_CASE("a connection that was lost must be made anew") {
  const std::string fault = GENERATE("unplug", "half-open", "hang-up");
  INFO(fault);
  Terminal elm(faulty(fault));
  elm.start();
  elm.wait_until(15s);
  CHECK(elm.adapter.connect(elm.now) == (fault == "hang-up"));
  CHECK(elm.adapter.hung_up(elm.now) == (fault != "half-open"));
  elm.wait_until(25s);
  CHECK(elm.type("ATI\r").empty());
  CHECK(elm.adapter.connect(elm.now));
  CHECK(elm.ask("ATI") == (fault == "unplug" ? "ATI|ELM327 v2.1" : "ELM327 v2.1"));
}

TEST_CASE("polling keeps some parked cars awake") {
  const std::string fault = GENERATE("stays-awake", "dc-dc");
  Setup setup = faulty(fault);
  setup.faults.add(Fault::ignition_off, {.from = 5s});
  Terminal elm(setup);
  elm.start();
  for (Time time = 6s; time < 60s; time += 9s) {
    elm.wait_until(time);
    CHECK(elm.ask("010C1") == "7E8 04 41 0C 00 00");
  }
  CHECK(elm.ask("ATRV") == (fault == "dc-dc" ? "13.8V" : "12.5V"));
  elm.wait_until(100s);
  CHECK(elm.ask("ATRV") == "12.5V");
  CHECK(elm.ask("010C1") == "NO DATA");
}

TEST_CASE("a charger lifts the voltage of a car that stays parked") {
  Setup setup = faulty("charger");
  setup.faults.add(Fault::ignition_off);
  Terminal elm(setup);
  elm.start();
  elm.wait_until(60s);
  CHECK(elm.ask("ATRV") == "13.8V");
  CHECK(elm.ask("010C") == "NO DATA");
}

}  // namespace
}  // namespace obd::sim::test
