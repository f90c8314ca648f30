#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "core/base/host_port.hpp"
#include "obd/link/push_source.hpp"
#include "obd/loop/asio_loop.hpp"
#include "obd/signals/fix.hpp"

namespace obd {
namespace sim {
struct Setup;
}

/// A signal of the receiver that has had no value for this long is stale. Receivers give a fix
/// each second.
inline constexpr Time fix_timeout = std::chrono::seconds(10);

/// Turns fixes into the samples of the position's signals, and says when they stop.
class Receiver : public PushSource {
 public:
  std::string_view name() const final { return PushedValue::receiver; }
  void want(std::span<const Signal> signals) final;
  std::vector<Sample> take_samples() final;
  std::vector<Outage> take_outages() final;

  Time deadline() const final;
  void advance(Time now) final;
  bool has_events() const final { return !samples_.empty() || !outages_.empty(); }

 protected:
  /// It replaces a fix that has not been taken yet.
  void accept(const Fix& fix, Time now);
  /// Why no fix comes, for the outage that follows if that lasts.
  void explain(std::string cause) { cause_ = std::move(cause); }
  /// No fix can come, so there is nothing to wait for.
  void lose(std::string cause);

 private:
  struct Wanted {
    WantedIndex signal = 0;
    const FixField* field = nullptr;
    Bounds bounds;
    Time stale_at = never;
  };

  virtual Time next_poll() const = 0;
  virtual void poll(Time now) = 0;
  void report_outages(Time until);

  std::vector<Wanted> wanted_;
  std::vector<Sample> samples_;
  std::vector<Outage> outages_;
  std::string cause_ = "the receiver has no fix";
  Time now_{};
};

/// Follows a gpsd, and connects again whenever it is lost.
std::unique_ptr<Receiver> make_gpsd_receiver(AsioLoop& loop, const base::HostPort& gpsd);

/// Gives the positions of a simulated drive, once a second.
std::unique_ptr<Receiver> make_simulated_receiver(const sim::Setup& setup);

}  // namespace obd
