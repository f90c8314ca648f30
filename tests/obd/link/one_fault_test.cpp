// One fault at each step of connecting and of a scan: the car is reached all the same, and the
// findings are those of a scan without the fault.

#include <random>

#include "catch_time.hpp"
#include "mock_ports.hpp"

namespace obd::test {
namespace {

using Script = std::map<std::string, std::string>;

const Names scanned_signals{"rpm", "speed", "coolant_temp", "mil", "adapter_voltage"};

const Script can_car{
    {"ATDPN", "A6"},
    {"0100", "7E9 06 41 00 80 08 00 00\r7E8 06 41 00 80 18 00 01"},
    {"0120", "7E8 06 41 20 00 00 00 01"},
    {"0140", "7E8 06 41 40 40 00 00 01"},
    {"0160", "7E8 06 41 60 02 00 00 00"},
    {"0101", "7E8 06 41 01 03 07 E5 00\r7E9 06 41 01 81 04 00 00"},
    {"010C", "7E8 04 41 0C 1A F8"},
    {"010D", "7E8 03 41 0D 32\r7E9 03 41 0D 32"},
    {"0142", "7E8 04 41 42 37 14"},
    {"0167", "7E8 05 41 67 03 A5 6E"},
    {"0902",
     "7E8 10 14 49 02 01 31 53 4D\r7E8 21 42 44 4D 30 4E 38 52\r7E8 22 30 30 30 30 30 30 31"},
    {"03", "7E8 10 08 43 03 01 10 01 48\r7E9 04 43 01 07 30\r7E8 21 03 00 00 00 00 00 00"},
    {"07", "7E8 02 47 00\r7E9 04 47 01 07 41"},
    {"0A", "7E8 04 4A 01 01 10\r7E9 02 4A 00"},
    {"020200", "7E9 05 42 02 00 00 00\r7E8 05 42 02 00 01 10"},
    {"020000", "7E8 07 42 00 00 40 10 00 00"},
    {"020C00", "7E8 05 42 0C 00 0F A0"},
};

/// Its adapter prints no checksums, so that only a frame's length can show a cut.
const Script k_line_car{
    {"ATDPN", "A3"},
    {"0100", "48 6B 10 41 00 88 18 00 00"},
    {"0101", "48 6B 10 41 01 84 07 E5 00"},
    {"0105", "48 6B 10 41 05 7B"},
    {"010C", "48 6B 10 41 0C 1A F8"},
    {"010D", "48 6B 10 41 0D 32"},
    {"0902",
     "48 6B 10 49 02 01 00 00 00 31\r48 6B 10 49 02 02 53 4D 42 44\r"
     "48 6B 10 49 02 03 4D 30 4E 38\r48 6B 10 49 02 04 52 30 30 30\r48 6B 10 49 02 05 30 30 30 31"},
    {"03", "48 6B 10 43 01 01 01 02 01 03\r48 6B 10 43 01 04 00 00 00 00"},
    {"07", "48 6B 10 47 03 01 03 02 00 00"},
    {"020200", "48 6B 10 42 02 00 00 00"},
};

const Script uds_car{
    {"ATDPN", "7"},
    {"22F810", "18 DA F1 10 04 62 F8 10 01"},
    {"22F400", "18 DA F1 10 07 62 F4 00 08 18 00 00"},
    {"22F405", "18 DA F1 10 04 62 F4 05 7B"},
    {"22F40C", "18 DA F1 10 05 62 F4 0C 1A F8"},
    {"22F40D", "18 DA F1 10 04 62 F4 0D 32"},
    {"22F501", "18 DA F1 10 07 62 F5 01 81 00 00 00"},
    {"19423308FF", "18 DA F1 10 10 0B 59 42 33 FF 02 04\r18 DA F1 10 21 02 01 71 00 08 00 00"},
    {"19423304FF", "18 DA F1 10 06 59 42 33 FF 02 04"},
    {"195533", "18 DA F1 10 05 59 55 33 FF 04"},
    {"190401710000", "18 DA F1 10 06 59 04 01 71 00 08"},
};

struct Setting {
  const char* name;
  const Script* car;
  /// The only command after which the car is reached; empty if any will do.
  std::string reached_after;
  bool takes_attp = true;
};

enum class Mishap { none, refusal, silence, hang_up, stray_line, cut_reply };

class Scene : public ScriptedAdapter {
 public:
  Scene(const Setting& setting, std::size_t step, Mishap mishap, unsigned seed)
      : setting_(setting), dice_(seed) {
    replies = {
        {"ATI", "ELM327 v1.5\r\r>"}, {"ATZ", "\r\rELM327 v1.5\r\r>"}, {"ATRV", "14.1V\r\r>"}};
    for (const auto& [command, lines] : *setting.car) {
      replies[command] = lines + "\r\r>";
    }
    intercept = [=, this](const std::string& command) {
      const Mishap now = heard.size() == step ? mishap : Mishap::none;
      const bool is_heard = now == Mishap::none || now >= Mishap::stray_line;
      say(spoil(is_heard ? carry_out(command) : "", command, now));
      return true;
    };
  }

 private:
  std::string carry_out(const std::string& command) {
    if (command.starts_with("ATTP") && !setting_.takes_attp) {
      return "?\r\r>";
    }
    if (command == "ATZ" || command.starts_with("ATSP") || command.starts_with("ATTP")) {
      chosen_ = command;
    }
    const bool reaches_car = setting_.reached_after.empty() || chosen_ == setting_.reached_after;
    return command.starts_with("AT") || reaches_car ? usual_reply(command) : "CAN ERROR\r\r>";
  }

  std::string spoil(std::string reply, const std::string& command, Mishap mishap) {
    const Names strays{
        "OK\r",           "ELM327 v1.5\r", "\xFF\xFE\r", "NO DATA\r", "7E8 03 41 11 26\r",
        "SEARCHING...\r", "STOPPED\r",     "?\r",        "OK\r\r>",   "BUSY\r\r>"};
    switch (mishap) {
      case Mishap::refusal:
        return command.starts_with("AT") || dice_() % 2 == 0
                   ? "?\r\r>"
                   : "7E8 03 7F " + command.substr(0, 2) + " 22\r\r>";
      case Mishap::silence:
        return command.starts_with("AT") || dice_() % 2 == 0 ? "" : "NO DATA\r\r>";
      case Mishap::hang_up:
        hang_up();
        return "";
      case Mishap::stray_line:
        return reply.insert(dice_() % 2 == 0 ? 0 : reply.find('\r') + 1,
                            strays[dice_() % strays.size()]);
      case Mishap::cut_reply:
        reply.resize(dice_() % (reply.size() - 2));
        return reply + (dice_() % 2 == 0 ? "" : "\r\r>");
      case Mishap::none:
        break;
    }
    return reply;
  }

  const Setting& setting_;
  std::mt19937 dice_;
  std::string chosen_;
};

std::string in_words(const CodeList& list) {
  std::string text = list.complete ? "all of" : "at least";
  for (const std::string& code : std::set(list.codes.begin(), list.codes.end())) {
    text += ' ' + code;
  }
  return text;
}

/// All that a scan says of the car.
Names facts_in(const Survey& survey) {
  if (!survey.failure.empty()) {
    return {survey.failure};
  }
  const Diagnosis& found = survey.diagnosis;
  Names facts{std::string(name(survey.vehicle->protocol)),
              "VIN " + survey.car->vin,
              "unsupported: " + std::to_string(survey.car->unsupported.size()),
              "substitutes: " + std::to_string(survey.car->substitutes.size()),
              found.lamp_on == true ? "lamp on" : "lamp not on",
              in_words(found.stored),
              in_words(found.pending),
              in_words(found.permanent),
              "frozen by " + found.freeze_frame_code.value_or("unknown")};
  for (const FrozenValue& frozen : found.freeze_frame) {
    facts.push_back(frozen.signal + '=' + std::to_string(frozen.value));
  }
  for (const EcuProfile& ecu : survey.vehicle->ecus) {
    facts.push_back(to_string(ecu.ecu) + " has " + std::to_string(ecu.supported.count()));
  }
  return facts;
}

void try_each_step(const Setting& setting, unsigned seed) {
  Scene sound(setting, 0, Mishap::none, 0);
  const Names truth = facts_in(sound.scan(scanned_signals));
  REQUIRE(truth.at(4) == "lamp on");
  REQUIRE(truth.at(5).starts_with("all of P"));
  for (std::size_t step = 1; step <= sound.heard.size(); ++step) {
    for (const Mishap mishap : {Mishap::refusal, Mishap::silence, Mishap::hang_up,
                                Mishap::stray_line, Mishap::cut_reply}) {
      CAPTURE(setting.name, seed, step, sound.heard[step - 1].second, mishap);
      Scene scene(setting, step, mishap, seed * 1000 + static_cast<unsigned>(step));
      CHECK(facts_in(scene.scan(scanned_signals)) == truth);
    }
  }
}

TEST_CASE("one fault at any step of a scan changes no finding", "[large]") {
  const Setting setting =
      GENERATE(Setting{"CAN", &can_car}, Setting{"K-line", &k_line_car},
               Setting{"J1979-2", &uds_car, "ATTP7"}, Setting{"no search", &can_car, "ATZ", false},
               Setting{"only ATSPn", &can_car, "ATSP6", false});
  try_each_step(setting, GENERATE(range(1U, 5U)));
}

}  // namespace
}  // namespace obd::test
