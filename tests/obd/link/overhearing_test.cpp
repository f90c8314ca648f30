// The link and a listener beside it must make the same of the same frames.

#include <fstream>
#include <sstream>

#include "catch_time.hpp"
#include "mock_ports.hpp"
#include "obd/profiles/signal_files.hpp"
#include "obd/protocol/vehicle/reply_listener.hpp"
#include "rig.hpp"

namespace obd::test {
namespace {

using namespace std::chrono_literals;

using Samples = std::vector<std::pair<Time, double>>;

/// The link makes no samples of the replies that discovery gets, so only later ones are compared.
constexpr Time polling_from = 20s;

std::map<std::string, Samples> overhear(const MockController& controller, const Names& signals,
                                        const Catalogue& catalogue) {
  std::vector<Signal> wanted;
  for (const std::string& name : signals) {
    wanted.push_back(*catalogue.find(name));
  }
  ReplyListener listener(std::move(wanted));
  std::map<std::string, Samples> samples;
  std::vector<std::size_t> nearest(signals.size(), SIZE_MAX);
  for (const auto& [time, frame] : controller.received) {
    for (const ReplyListener::Heard& heard : listener.accept(frame, time).values) {
      nearest[heard.wanted] = std::min(nearest[heard.wanted], heard.way);
      if (heard.way == nearest[heard.wanted] && time >= polling_from) {
        samples[signals[heard.wanted]].emplace_back(time, heard.value);
      }
    }
  }
  return samples;
}

/// The link reports a value when the last ECU has answered, and a listener with each reply.
void check_same_samples(Rig& rig, const std::string& signal, const Samples& overheard) {
  CAPTURE(signal);
  std::vector<double> polled;
  std::vector<double> latest_overheard;
  for (const auto& [time, value] : rig.readings(signal)) {
    const auto later = std::ranges::upper_bound(overheard, time, {}, &Samples::value_type::first);
    if (later != overheard.begin()) {
      polled.push_back(value);
      latest_overheard.push_back(std::prev(later)->second);
    }
  }
  CHECK(polled.size() >= 20);
  CHECK(polled == latest_overheard);
}

TEST_CASE("a listener finds the link's samples in the frames of its dialogue") {
  const Names kind = GENERATE(Names{"can11"}, Names{"can29", "six-ecus"}, Names{"j1979-2"},
                              Names{"rescaled"}, Names{"odd-addresses"}, Names{"gearbox-lamp"});
  CAPTURE(kind);
  Names signals = usual_signals;
  signals.insert(signals.end(), {"mil", "dtc_count"});
  Car car(kind);
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link({.parking = {.enabled = false}}), signals).run_until(60s);

  auto overheard = overhear(controller, signals, car.setup.catalogue);
  for (const std::string& signal : signals) {
    check_same_samples(rig, signal, overheard[signal]);
  }
  // Nor does it find any that the link has not. The link may still wait for its last request.
  for (const std::string& signal : usual_signals) {
    CHECK(overheard[signal].size() <= rig.count(signal, polling_from) + 1);
  }
}

TEST_CASE("a listener finds the link's samples of makers' reads and computed signals") {
  std::ostringstream text;
  text << std::ifstream("docs/examples/simulated-ev.json").rdbuf();
  const profiles::SignalFile file{"profile", text.str()};
  const Names signals{"state_of_charge", "cell_voltage_spread", "rear_left_tire_pressure", "speed"};
  Car car({"electric"});
  car.setup.catalogue = profiles::load_signals({&file, 1}).catalogue;
  auto& controller = car.plug_in<MockController>();
  Rig& rig = car.connect(controller.link(), signals).run_until(60s);

  auto overheard = overhear(controller, signals, car.setup.catalogue);
  for (const std::string& signal : signals) {
    check_same_samples(rig, signal, overheard[signal]);
  }
}

}  // namespace
}  // namespace obd::test
