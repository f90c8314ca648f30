// The input is all that an adapter says to a whole link: one part, up to a 0x01 byte, for each
// command. It starts over when it runs out.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <utility>

#include "obd/elm327/driver.hpp"
#include "obd/link/tester.hpp"

namespace {

using namespace std::chrono_literals;

constexpr int most_steps = 400;

class FuzzedPort final : public obd::elm327::Port {
 public:
  explicit FuzzedPort(std::string_view script) : script_(script) {}

  std::string name() const override { return "fuzz"; }
  void open() override {}
  bool is_open() const override { return true; }
  std::optional<obd::Trouble> trouble() const override { return std::nullopt; }
  void close() override {}
  bool has_baud_rate() const override { return true; }
  void set_baud_rate(unsigned /*baud*/) override {}
  std::string read() override { return std::exchange(arrived_, {}); }

  /// Settings are always taken, which spares the fuzzer from finding a dozen OKs.
  void write(std::string_view line) override {
    const bool reads = line == "ATI\r" || line == "ATDPN\r" || line == "ATRV\r";
    if (line.starts_with("AT") && !reads) {
      on_the_way_ = "OK\r>";
      return;
    }
    rest_ = rest_.empty() ? script_ : rest_;
    const std::size_t end = std::min(rest_.find('\x01'), rest_.size());
    on_the_way_ = rest_.substr(0, end);
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
  }

  /// False if there was nothing to deliver.
  bool deliver() {
    arrived_ = std::exchange(on_the_way_, {});
    return !arrived_.empty();
  }

 private:
  std::string_view script_;
  std::string_view rest_;
  std::string on_the_way_;
  std::string arrived_;
};

std::vector<obd::Signal> wanted_signals() {
  std::vector<obd::Signal> signals;
  for (const char* name : {"rpm", "speed", "short_fuel_trim_1", "maf", "adapter_voltage"}) {
    signals.push_back(*obd::Catalogue().find(name));
  }
  return signals;
}

void check(const obd::Answered& answered) {
  for (const obd::Sample& sample : answered.samples) {
    if (!std::isfinite(sample.value)) {
      std::abort();
    }
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::vector<obd::Signal> wanted = wanted_signals();
  FuzzedPort port({reinterpret_cast<const char*>(data), size});
  obd::elm327::Driver driver(port, std::nullopt);
  obd::Tester tester(driver, {});
  tester.want(wanted);

  std::size_t channels = 0;
  obd::Time now{};
  for (int step = 0; step < most_steps && now != obd::never; ++step) {
    tester.advance(now);
    while (const auto event = tester.take_event()) {
      if (const auto* car = std::get_if<obd::Discovered>(&event->what)) {
        channels = car->channels.size();
        tester.read_diagnosis(now);
      } else if (const auto* answered = std::get_if<obd::Answered>(&event->what)) {
        check(*answered);
      }
    }
    if (tester.next_slot() && channels > 0) {
      const obd::ChannelIndex channel = static_cast<std::size_t>(step) % channels;
      tester.request({&channel, 1}, "fuzz");
    }
    now = port.deliver() ? now + 10ms : std::max(now, tester.deadline());
  }
  return 0;
}
