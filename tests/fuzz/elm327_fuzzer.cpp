// The input is all that an adapter says to a whole link: one part, up to a 0x01 byte, for each
// command. It starts over when it runs out. Within a part, 0x02 is a pause. Settings are taken
// without using up a part, unless it starts with 0x03.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "obd/elm327/driver.hpp"
#include "obd/link/tester.hpp"
#include "obd/protocol/transport/gate.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

using fuzz::require;
using namespace std::chrono_literals;

constexpr int most_steps = 300;
constexpr obd::Time pause = 700ms;

class FuzzedPort final : public obd::BytePort {
 public:
  explicit FuzzedPort(std::string_view script) : script_(script) {}

  std::string name() const override { return "fuzz"; }
  void open() override {}
  bool is_open() const override { return true; }
  std::optional<obd::DeviceError> error() const override { return std::nullopt; }
  void close() override {}
  bool has_baud_rate() const override { return true; }
  void set_baud_rate(unsigned /*baud*/) override {}
  std::string read() override { return std::exchange(arrived_, {}); }

  void write(std::string_view line) override {
    require(line.ends_with('\r') && obd::gate::permits_command(line.substr(0, line.size() - 1)));
    rest_ = rest_.empty() ? script_ : rest_;
    const bool reads = line == "ATI\r" || line == "ATDPN\r" || line == "ATRV\r";
    if (line.starts_with("AT") && !reads && !rest_.starts_with('\x03')) {
      on_the_way_ += "OK\r>";
      return;
    }
    const std::size_t end = std::min(rest_.find('\x01'), rest_.size());
    on_the_way_ += rest_.substr(0, end);
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
  }

  /// Moves on to the next bytes or to the deadline, whichever is first.
  obd::Time pass_time(obd::Time now, obd::Time deadline) {
    const obd::Time next = std::max(now + 10ms, paused_until_);
    if (on_the_way_.empty() || deadline < next) {
      return std::max(now, deadline);
    }
    const std::size_t end = on_the_way_.find('\x02');
    arrived_ += on_the_way_.substr(0, end);
    on_the_way_.erase(0, end == std::string::npos ? end : end + 1);
    paused_until_ = end == std::string::npos ? next : next + pause;
    return next;
  }

 private:
  std::string_view script_;
  std::string_view rest_;
  std::string on_the_way_;
  obd::Time paused_until_{};
  std::string arrived_;
};

std::vector<obd::Signal> wanted_signals() {
  std::vector<obd::Signal> signals;
  for (const char* name : {"rpm", "speed", "short_fuel_trim_1", "maf", "adapter_voltage"}) {
    signals.push_back(*obd::Catalogue().find(name));
  }
  return signals;
}

/// Uses a link as the monitor does, and holds it to the promises of obd::Link.
class User {
 public:
  explicit User(obd::Tester& tester) : tester_(tester) {}

  void take_turn(obd::Time now) {
    while (const auto event = tester_.take_event()) {
      if (const auto* car = std::get_if<obd::Discovered>(&event->what)) {
        require(!awaits_answer_);
        car_ = *car;
        tester_.read_diagnosis(obd::DiagnosisScope::monitors, now);
      } else if (const auto* answered = std::get_if<obd::Answered>(&event->what)) {
        accept(*answered);
      }
      require(!std::holds_alternative<obd::Denied>(event->what));
    }
    if (tester_.next_slot() && !car_.channels.empty()) {
      require(!std::exchange(awaits_answer_, true));
      tester_.request(next_channels());
    }
  }

 private:
  void accept(const obd::Answered& answered) {
    require(std::exchange(awaits_answer_, false));
    for (const obd::Sample& sample : answered.samples) {
      require(std::isfinite(sample.value));
    }
  }

  /// Each in turn, with those after it that can share its request.
  std::vector<obd::ChannelIndex> next_channels() {
    const obd::ChannelIndex first = turns_++ % car_.channels.size();
    std::vector chosen{first};
    for (obd::ChannelIndex other = first + 1; other < car_.channels.size(); ++other) {
      const bool shares = car_.channels[first].shareable && car_.channels[other].shareable &&
                          car_.channels[first].group == car_.channels[other].group;
      if (shares && chosen.size() < car_.max_channels) {
        chosen.push_back(other);
      }
    }
    return chosen;
  }

  obd::Tester& tester_;
  obd::Discovered car_;
  std::size_t turns_ = 0;
  bool awaits_answer_ = false;
};

}  // namespace

void fuzz::try_input(std::string_view input) {
  static const std::vector<obd::Signal> wanted = wanted_signals();
  FuzzedPort port(input);
  obd::Tester tester(std::make_shared<obd::elm327::Driver>(port, std::nullopt),
                     {.parking = {.standstill = 5s}});
  tester.want(wanted);
  User user(tester);

  obd::Time now{};
  for (int step = 0; step < most_steps && now != obd::never; ++step) {
    tester.advance(now);
    user.take_turn(now);
    now = port.pass_time(now, tester.deadline());
  }
}
