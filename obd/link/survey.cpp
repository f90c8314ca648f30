#include "obd/link/survey.hpp"

#include <stdexcept>
#include <utility>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// Several of the budget's one-second windows.
constexpr Time measuring_time = 3s;
/// A PID and two bytes, as most are that one polls often.
constexpr std::size_t usual_reply_bytes = 4;

class Surveyor {
 public:
  Surveyor(Loop& loop, Link& link) : loop_(loop), link_(link) {}

  Survey run() {
    await<Discovered>();
    link_.read_diagnosis(loop_.now());
    survey_.diagnosis = await<Diagnosis>();
    measure_throughput();
    return std::move(survey_);
  }

 private:
  std::optional<LinkEvent> next_event(Time until) {
    if (loop_.wait(until) == Loop::Woken::by_end_of_drive) {
      throw std::runtime_error("the drive has ended before the scan; play it with --loop");
    }
    std::optional<LinkEvent> event = link_.take_event();
    if (!event) {
      return event;
    }
    const auto* change = std::get_if<StateChanged>(&event->what);
    if (change != nullptr && change->state > LinkState::online) {
      throw std::runtime_error(change->detail);
    }
    if (const auto* denied = std::get_if<Denied>(&event->what)) {
      survey_.denied.push_back(denied->command);
    }
    if (const auto* car = std::get_if<Discovered>(&event->what)) {
      survey_.car = *car;
    }
    return event;
  }

  template <typename Wanted>
  Wanted await() {
    while (true) {
      auto event = next_event(never);
      if (auto* wanted = event ? std::get_if<Wanted>(&event->what) : nullptr) {
        return std::move(*wanted);
      }
    }
  }

  void await_slot() {
    for (auto slot = link_.next_slot(); !slot || *slot > loop_.now(); slot = link_.next_slot()) {
      next_event(slot.value_or(never));
    }
  }

  /// As full a request as the engine's ECU takes.
  std::vector<ChannelIndex> typical_request() const {
    const Discovered& car = survey_.car;
    std::vector<ChannelIndex> chosen;
    for (ChannelIndex index = 0; index < car.channels.size(); ++index) {
      const Channel& channel = car.channels[index];
      if (chosen.size() < car.max_channels && channel.shareable && channel.group == 0 &&
          channel.reply_bytes <= usual_reply_bytes) {
        chosen.push_back(index);
      }
    }
    return chosen;
  }

  void measure_throughput() {
    await_slot();
    const Time start = loop_.now();
    Time waited{};
    int requests = 0;
    std::size_t pids = 0;
    for (auto channels = typical_request();
         !channels.empty() && loop_.now() - start < measuring_time; channels = typical_request()) {
      const Time sent = loop_.now();
      link_.request(channels);
      pids += channels.size() - await<Answered>().missed.size();
      waited += loop_.now() - sent;
      ++requests;
      await_slot();
    }
    if (requests > 0) {
      const double seconds = base::to_seconds(loop_.now() - start);
      survey_.throughput = {.requests_per_second = requests / seconds,
                            .pids_per_second = static_cast<double>(pids) / seconds,
                            .round_trip = waited / requests};
    }
  }

  Loop& loop_;
  Link& link_;
  Survey survey_;
};

}  // namespace

Survey survey(Loop& loop, Link& link, std::vector<Signal> signals) {
  link.want(std::move(signals));
  return Surveyor(loop, link).run();
}

}  // namespace obd
