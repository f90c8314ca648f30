// The lamp and the trouble codes are those of all ECUs, and what one has not told is unknown.

#include "catch_time.hpp"
#include "core/base/text.hpp"
#include "mock_ports.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

const std::string engine_is_well = "7E8 06 41 01 00 07 E5 00\r";
const std::string gearbox_is_ill = "7E9 06 41 01 81 04 00 00\r";

/// The gearbox has its lamp on. The adapter obeys ATSH and the count of frames, as a real one does.
struct TwoEcus : ScriptedAdapter {
  TwoEcus() {
    replies["0100"] = "7E8 06 41 00 88 18 00 00\r7E9 06 41 00 80 00 00 00\r\r>";
    replies["0101"] = engine_is_well + gearbox_is_ill + "\r>";
    for (const char* service : {"3", "7", "A"}) {
      replies[std::string("0") + service] =
          std::string("7E8 02 4") + service + " 00\r7E9 02 4" + service + " 00\r\r>";
    }
    intercept = [this](const std::string& command) {
      header = command.starts_with("ATSH") ? command.substr(4) : header;
      if (!command.starts_with("AT")) {
        say(filtered(command));
      }
      return !command.starts_with("AT");
    };
  }

  std::string filtered(const std::string& command) const {
    const std::string all = usual_reply(command.substr(0, command.size() / 2 * 2));
    std::size_t frames = command.size() % 2 == 1 ? *hex_digit(command.back()) : all.size();
    std::string shown;
    for (const std::string_view line : base::split(all, "\r>")) {
      const bool is_other = (header == "7E0" && line.starts_with("7E9"));
      if (!is_other && frames > 0) {
        shown.append(line) += '\r';
        --frames;
      }
    }
    return shown + "\r>";
  }

  std::string header = "7DF";
};

TEST_CASE_METHOD(TwoEcus, "F48: the lamp is on if any ECU says so, and the counts add up") {
  if (GENERATE(false, true)) {
    replies["0101"] = "7E8 06 41 01 02 07 E5 00\r" + gearbox_is_ill + gearbox_is_ill + "\r>";
  }
  Rig rig(link(), {"mil", "dtc_count", "rpm"});
  CHECK(rig.run_until(20s).values("mil") == std::set{1.0});
  CHECK(rig.values("dtc_count") ==
        std::set{replies["0101"].starts_with(engine_is_well) ? 1.0 : 3.0});
  CHECK(rig.car.vehicle.speed_ups.physical);
  CHECK(rig.car.vehicle.speed_ups.frame_count);
}

TEST_CASE_METHOD(TwoEcus, "an ECU's lost answer does not turn the lamp off") {
  Rig rig(link(), {"mil", "dtc_count"});
  rig.run_until(10s);
  SECTION("the one that has it on") {
    replies["0101"] = engine_is_well + "\r>";
    CHECK(rig.run_until(30s).count("mil", 11s) == 0);
  }
  SECTION("the other") {
    replies["0101"] = gearbox_is_ill + "\r>";
    CHECK(rig.run_until(30s).count("mil", 11s) > 50);
  }
  CHECK(rig.values("mil") == std::set{1.0});
  CHECK(rig.count("dtc_count", 11s) == 0);
}

TEST_CASE_METHOD(TwoEcus, "an ECU that lists the lamp and never gives it does not blind the rule") {
  replies["0101"] = engine_is_well + "\r>";
  Rig rig(link(), {"mil"});
  CHECK(rig.run_until(20s).values("mil") == std::set{0.0});
}

TEST_CASE_METHOD(TwoEcus, "an ECU that boots late brings its lamp") {
  const std::string both = std::exchange(replies["0100"], "7E8 06 41 00 88 18 00 00\r\r>");
  Rig rig(link(), {"mil"});
  rig.run_until(5s);
  replies["0100"] = both;
  CHECK(rig.run_until(30s).readings("mil").back().value == 1);
}

TEST_CASE_METHOD(TwoEcus, "F49: a list that is cut short, refused or never answered is unknown") {
  const std::string engine =
      GENERATE("7E8 10 08 43 03 01 10 01 48\r", "7E8 03 7F 03 22\r", "", "7E8 04 43 02 01 10\r",
               "7E8 04 43 01 01\r", "7E8 03 7F 03 78\r");
  CAPTURE(engine);
  SECTION("beside an empty one") {
    replies["03"] = engine + "7E9 02 43 00\r\r>";
    const Diagnosis found = scan({"rpm"}).diagnosis;
    CHECK_FALSE(found.stored.complete);
    CHECK(found.stored.codes.empty());
    CHECK(found.stored.missing == std::vector<Ecu>{{0x7E8}});
    CHECK(found.pending.complete);
  }
  SECTION("beside a code, which is kept") {
    replies["03"] = engine + "7E9 04 43 01 07 30\r\r>";
    const CodeList stored = scan({"rpm"}).diagnosis.stored;
    CHECK_FALSE(stored.complete);
    CHECK(stored.codes == Names{"P0730"});
  }
}

TEST_CASE_METHOD(TwoEcus, "each of the three lists is known or unknown by itself") {
  replies.erase("0A");
  replies["07"] = "7E8 02 47 00\r\r>";
  const Diagnosis found = scan({"rpm"}).diagnosis;
  CHECK(found.lamp_on == true);
  CHECK(found.stored.complete);
  CHECK(found.pending.missing == std::vector<Ecu>{{0x7E9}});
  CHECK(found.permanent.missing == std::vector<Ecu>{{0x7E8}, {0x7E9}});
  CHECK_FALSE(found.freeze_frame_code);
}

TEST_CASE_METHOD(ScriptedAdapter, "on the K-line, the count of codes shows a lost frame") {
  replies = {{"ATDPN", "A3\r\r>"},
             {"0100", "48 6B 10 41 00 80 10 00 00\r48 6B 18 41 00 80 00 00 00\r\r>"},
             {"0101", "48 6B 10 41 01 84 00 00 00\r48 6B 18 41 01 00 00 00 00\r\r>"},
             {"03", "48 6B 10 43 01 01 01 02 01 03\r"}};
  const bool is_whole = GENERATE(false, true);
  replies["03"] += is_whole ? "48 6B 10 43 01 04 00 00 00 00\r\r>" : "\r>";
  const CodeList stored = scan({"rpm"}).diagnosis.stored;
  CHECK(stored.complete == is_whole);
  CHECK(stored.codes.size() == (is_whole ? 4 : 3));
}

TEST_CASE_METHOD(ScriptedAdapter, "without headers, a list that breaks off is unknown too") {
  replies["0100"] = "41 00 80 10 00 00\r41 00 80 00 00 00\r\r>";
  replies["03"] =
      GENERATE("008\r0: 43 03 01 10 01 48\r43 00\r\r>", "43 00\r\r>", "7F 03 22\r43 00\r\r>");
  CHECK_FALSE(scan({"rpm"}).diagnosis.stored.complete);
}

TEST_CASE_METHOD(ScriptedAdapter, "under SAE J1979-2, the lamp may be in F501 alone") {
  replies = {{"ATDPN", "6\r\r>"},
             {"22F810", "7E8 04 62 F8 10 01\r\r>"},
             {"22F400", "7E8 07 62 F4 00 00 10 00 00\r\r>"},
             {"22F501", "7E8 10 09 62 F5 01 81 00 00\r7E8 21 00 00 00 00 00 00 00\r\r>"},
             {"19423308FF", "7E8 10 0B 59 42 33 FF 02 04\r7E8 21 02 01 71 00 08 00 00\r\r>"}};
  Rig rig(link(), {"mil", "dtc_count"});
  rig.run_until(20s).link().read_diagnosis(obd::DiagnosisScope::freeze_frame, rig.now());
  CHECK(rig.run_until(40s).values("mil") == std::set{1.0});
  CHECK(rig.values("dtc_count") == std::set{1.0});
  CHECK(rig.all<Diagnosis>().at(0).stored.codes == Names{"P0171"});
  CHECK(rig.all<Diagnosis>().at(0).lamp_on == true);
}

}  // namespace
}  // namespace obd::test
