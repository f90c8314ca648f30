#include "obd/link/survey.hpp"

#include <map>
#include <stdexcept>
#include <utility>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// Several of the budget's one-second windows.
constexpr Time measuring_time = 3s;
/// A PID and two bytes, as most are that one polls often.
constexpr std::size_t usual_reply_bytes = 4;

/// Ends a survey early.
class GivingUp : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// How many setbacks of a kind it takes to give up.
unsigned setbacks_allowed(const Setback& setback) {
  switch (setback.kind) {
    case Setback::Kind::cannot_open:
      // One that has answered before may be restarting.
      return setback.adapter.empty() ? 3 : 6;
    case Setback::Kind::link_lost:
      // It takes two to learn that one command is fatal.
      return 10;
    case Setback::Kind::no_answer:
      return 2;
    case Setback::Kind::bus_objects:
      break;
  }
  return 1;
}

class Surveyor {
 public:
  Surveyor(Loop& loop, Link& link, const SurveyOptions& options)
      : loop_(loop), link_(link), options_(options) {}

  Survey run() {
    try {
      await<Discovered>();
      read_diagnosis();
      if (options_.reads_every_channel) {
        read_every_channel();
      }
      measure_throughput();
    } catch (const GivingUp& cause) {
      survey_.failure = cause.what();
    }
    return std::move(survey_);
  }

 private:
  std::optional<LinkEvent> next_event(Time until) {
    const Loop::Woken woken = loop_.wait(until);
    if (woken != Loop::Woken::by_input_or_time) {
      throw GivingUp(woken == Loop::Woken::by_interrupt
                         ? "the scan was interrupted"
                         : "the drive has ended before the scan; play it with --loop");
    }
    std::optional<LinkEvent> event = link_.take_event();
    if (event) {
      std::visit([this](const auto& what) { note(what); }, event->what);
    }
    return event;
  }

  void note(const StateChanged& change) {
    if (change.needs_user || change.state == LinkState::asleep) {
      throw GivingUp(change.needs_user || trouble_.empty() ? change.detail : trouble_);
    }
  }

  void note(const Setback& setback) {
    survey_.adapter = setback.adapter;
    survey_.vehicle = survey_.car ? survey_.vehicle : setback.vehicle;
    if (setback.kind != Setback::Kind::cannot_open) {
      setbacks_.erase(Setback::Kind::cannot_open);
    }
    const bool is_news = std::exchange(trouble_, setback.detail) != setback.detail;
    if (++setbacks_[setback.kind] >= setbacks_allowed(setback)) {
      throw GivingUp(setback.detail);
    }
    if (is_news) {
      options_.on_trouble(setback.detail);
    }
  }

  void note(const Discovered& car) {
    const std::string vin = car.vin.empty() && survey_.car ? survey_.car->vin : car.vin;
    survey_.adapter = car.adapter;
    survey_.vehicle = car.vehicle;
    survey_.car = car;
    survey_.car->vin = vin;
    ++discoveries_;
  }

  void note(const Denied& denied) { survey_.denied.push_back(denied.command); }
  void note(const auto& /*other*/) {}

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

  /// Reads again if the link has failed meanwhile, though not for ever.
  void read_diagnosis() {
    constexpr int most_reads = 4;
    for (int reads = 0; reads < most_reads; ++reads) {
      const unsigned before = discoveries_;
      // If the link has failed twice, it may be the long replies of the monitors that it cannot
      // bear.
      link_.read_diagnosis(reads < 2 ? DiagnosisScope::monitors : DiagnosisScope::freeze_frame,
                           loop_.now());
      auto diagnosis = await<Diagnosis>();
      if (diagnosis.stored.complete || !survey_.diagnosis.stored.complete) {
        survey_.diagnosis = std::move(diagnosis);
      }
      await_slot();
      if (discoveries_ == before) {
        return;
      }
    }
  }

  void read_every_channel() {
    for (ChannelIndex channel = 0; channel < survey_.car->channels.size(); ++channel) {
      link_.request({&channel, 1});
      await<Answered>();
      await_slot();
    }
  }

  /// As full a request as the engine's ECU takes.
  std::vector<ChannelIndex> typical_request() const {
    const Discovered& car = *survey_.car;
    std::vector<ChannelIndex> chosen;
    for (ChannelIndex index = 0; index < car.channels.size(); ++index) {
      const Channel& channel = car.channels[index];
      if (chosen.size() < car.max_channels && channel.shareable && channel.group == 0 &&
          channel.reply_bytes <= usual_reply_bytes) {
        chosen.push_back(index);
      }
    }
    if (chosen.empty() && car.vehicle.ecus.empty() && !car.channels.empty()) {
      const auto quickest = std::ranges::min_element(car.channels, {}, [](const Channel& channel) {
        return std::tuple(channel.reply_bytes == 0, channel.requests, channel.duration);
      });
      chosen.push_back(static_cast<ChannelIndex>(quickest - car.channels.begin()));
    }
    return chosen;
  }

  void measure_throughput() {
    const unsigned before = discoveries_;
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
    if (requests > 0 && discoveries_ == before) {
      const double seconds = base::to_seconds(loop_.now() - start);
      survey_.throughput = {.requests_per_second = requests / seconds,
                            .pids_per_second = static_cast<double>(pids) / seconds,
                            .round_trip = waited / requests};
    }
  }

  Loop& loop_;
  Link& link_;
  const SurveyOptions& options_;
  Survey survey_;
  std::map<Setback::Kind, unsigned> setbacks_;
  std::string trouble_;
  unsigned discoveries_ = 0;
};

}  // namespace

Survey survey(Loop& loop, Link& link, std::vector<Signal> signals, const SurveyOptions& options) {
  link.want(std::move(signals));
  return Surveyor(loop, link, options).run();
}

}  // namespace obd
