#include "obd/link/tester_link.hpp"

#include <algorithm>
#include <utility>

#include "obd/link/tester.hpp"

namespace obd {
namespace {

/// For the request under way and the command that stops the adapter's traffic.
constexpr Time longest_closing = std::chrono::seconds(2);

class TesterLink final : public Link {
 public:
  TesterLink(std::shared_ptr<Clock> clock, std::shared_ptr<Transport> transport,
             const LinkOptions& options)
      : clock_(std::move(clock)), transport_(std::move(transport)), tester_(*transport_, options) {}

  Time now() const override { return clock_->now(); }
  bool has_virtual_time() const override { return clock_->is_virtual(); }
  void want(std::vector<Signal> signals) override { tester_.want(std::move(signals)); }
  std::optional<Time> next_slot() const override { return tester_.next_slot(); }

  void request(std::span<const ChannelIndex> channels, std::string_view reason) override {
    tester_.request(channels, reason);
  }

  void read_diagnosis() override { tester_.read_diagnosis(now()); }
  void interrupt() override { clock_->interrupt(); }
  void wake() override { tester_.wake(now()); }

  std::optional<LinkEvent> wait(Time until) override {
    std::optional<LinkEvent> event = tester_.take_event();
    while (!event) {
      const Clock::Woken woken = clock_->wait(std::min(until, tester_.deadline()));
      if (woken == Clock::Woken::by_interrupt) {
        break;
      }
      const Time time = now();
      if (woken == Clock::Woken::by_end_of_drive) {
        return LinkEvent{time, DriveEnded{}};
      }
      tester_.advance(time);
      event = tester_.take_event();
      if (time >= until) {
        break;
      }
    }
    return event;
  }

  void close() override {
    const Time latest = now() + longest_closing;
    tester_.close(now());
    while (!tester_.is_closed() && now() < latest &&
           clock_->wait(std::min(latest, tester_.deadline())) != Clock::Woken::by_end_of_drive) {
      tester_.advance(now());
    }
    transport_->close();
  }

 private:
  std::shared_ptr<Clock> clock_;
  std::shared_ptr<Transport> transport_;
  Tester tester_;
};

}  // namespace

std::unique_ptr<Link> make_link(std::shared_ptr<Clock> clock, std::shared_ptr<Transport> transport,
                                const LinkOptions& options) {
  return std::make_unique<TesterLink>(std::move(clock), std::move(transport), options);
}

}  // namespace obd
