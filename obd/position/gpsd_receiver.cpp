#include <fmt/format.h>

#include "core/base/backoff.hpp"
#include "obd/link/io/ports.hpp"
#include "obd/position/gpsd_protocol.hpp"
#include "obd/position/receiver.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

constexpr base::Backoff reconnecting_gaps{250ms, 8s};
constexpr Time longest_connecting = 10s;
/// A gpsd without a receiver is silent too, and connecting anew costs little.
constexpr Time longest_silence = 30s;

class GpsdReceiver final : public Receiver {
 public:
  GpsdReceiver(AsioLoop& loop, const base::HostPort& gpsd)
      : port_(make_tcp_port(loop, gpsd.host, std::to_string(*gpsd.port), "check that gpsd runs")) {}

 private:
  enum class State { disconnected, connecting, watching };

  Time next_poll() const override { return due_; }

  void poll(Time now) override {
    if (state_ == State::disconnected && now >= due_) {
      port_->open();
      enter(State::connecting, now + longest_connecting);
    }
    if (state_ == State::connecting && port_->is_open()) {
      parser_ = {};
      port_->write(gpsd::watch_command);
      explain(fmt::format("{} does not answer as gpsd does", port_->name()));
      enter(State::watching, now + longest_silence);
    }
    if (state_ == State::watching) {
      read(now);
    }
    if (const std::optional<DeviceError> error = port_->error()) {
      disconnect("gpsd: " + error->detail, now);
    } else if (state_ != State::disconnected && now >= due_) {
      disconnect(fmt::format("gpsd at {} sends nothing", port_->name()), now);
    }
  }

  void read(Time now) {
    const std::string bytes = port_->read();
    if (bytes.empty()) {
      return;
    }
    due_ = now + longest_silence;
    if (const std::optional<Fix> fix = parser_.accept(bytes)) {
      failures_ = 0;
      accept(*fix, now);
    } else if (parser_.has_heard_gpsd() && !parser_.has_heard_receiver()) {
      explain("gpsd has no receiver that reports");
    }
  }

  void disconnect(std::string cause, Time now) {
    port_->close();
    lose(std::move(cause));
    enter(State::disconnected, now + reconnecting_gaps.after(failures_++));
  }

  void enter(State state, Time due) {
    state_ = state;
    due_ = due;
  }

  std::unique_ptr<BytePort> port_;
  gpsd::Parser parser_;
  State state_ = State::disconnected;
  /// When to connect, or to give up.
  Time due_{};
  unsigned failures_ = 0;
};

}  // namespace

std::unique_ptr<Receiver> make_gpsd_receiver(AsioLoop& loop, const base::HostPort& gpsd) {
  return std::make_unique<GpsdReceiver>(loop, gpsd);
}

}  // namespace obd
