#include "app/monitor/live_run.hpp"

#include <algorithm>

namespace app {
namespace {

/// An event at a deadline goes first, so a deadline is evaluated only once it is this far past.
constexpr Time instant{1};
/// While the car is parked, periodic streams are caught up with in batches, to let the CPU sleep.
constexpr Time parked_batch = std::chrono::seconds(5);
/// A duration or a period can be centuries, which the system's clocks cannot add to their own time.
constexpr Time longest_sleep = std::chrono::hours(24);

LinkState status_of(obd::LinkState state) {
  constexpr std::array states{LinkState::connecting, LinkState::online, LinkState::offline,
                              LinkState::asleep};
  return states.at(static_cast<std::size_t>(state));
}

}  // namespace

LiveRun::LiveRun(obd::Loop& loop, obd::Link& link, std::shared_ptr<const Program> program,
                 Sink& sink, LiveOptions options)
    : loop_(loop),
      link_(link),
      sink_(sink),
      options_(std::move(options)),
      lamp_(link, sink, options_.budget),
      running_(std::make_unique<RunningProgram>(std::move(program), Time::zero(), sink, statistics_,
                                                trip_, options_)) {
  want_signals();
}

std::optional<Ending> LiveRun::step(std::optional<Time> longest_wait) {
  const obd::Loop::Woken woken = loop_.wait(next_stop(longest_wait));
  const std::optional<obd::LinkEvent> event = link_.take_event();
  move_to(event ? event->time : loop_.now());
  if (event && event->time <= now_) {
    std::visit([this](const auto& what) { handle(what); }, event->what);
  }
  if (!event) {
    for (obd::PushSource* source : options_.push_sources) {
      running_->push(now_, source->take_samples());
    }
  }
  if (running_->next_beat().value_or(base::never) <= now_) {
    running_->beat(now_);
  }
  running_->persist_if_due(now_);
  if (woken == obd::Loop::Woken::by_end_of_drive && loop_.now() == now_) {
    ending_ = Ending::drive_over;
  }
  if (!ending_ && now_ == options_.duration) {
    ending_ = Ending::duration_over;
  }
  return ending_;
}

Ending LiveRun::run_to_end() {
  while (!step()) {
  }
  stop(std::string(describe(*ending_)));
  return *ending_;
}

Memory LiveRun::reload(std::shared_ptr<const Program> program) {
  settle();
  Memory memory = running_->engine().memory(rules_time());
  poller_.reset();
  running_ = std::make_unique<RunningProgram>(std::move(program), now_, sink_, statistics_, trip_,
                                              options_);
  restore(memory);
  tell_parking();
  want_signals();
  return memory;
}

void LiveRun::stop(std::string reason) {
  settle();
  close_link(link_, loop_);
  sink_.publish({now_, Status{.state = LinkState::stopped, .detail = std::move(reason)}});
}

/// Polls, and returns the time at which there is something to do even if the link stays silent.
Time LiveRun::next_stop(std::optional<Time> longest_wait) {
  const Time now = loop_.now();
  Time stop = options_.duration.value_or(Time::max());
  if (const std::optional<Time> due = poller_ ? poller_->poll(now) : std::nullopt) {
    stop = std::min(stop, *due);
  }
  stop = std::min(stop, running_->next_beat().value_or(stop));
  if (const std::optional<lola::Time> deadline = running_->engine().monitor().next_deadline()) {
    const bool parked = link_state_.state == obd::LinkState::asleep;
    const Time earliest = parked ? now_ + parked_batch : now_;
    stop = std::min(stop, std::max(running_->to_run_clock(*deadline) + instant, earliest));
  }
  return std::min(stop, now + std::min(longest_wait.value_or(longest_sleep), longest_sleep));
}

void LiveRun::move_to(Time time) {
  const Time reached = std::min(time, options_.duration.value_or(Time::max()));
  if (reached > now_) {
    now_ = reached;
    running_->engine().advance(rules_time() - instant);
  }
}

/// Judges all that the present rules have been given, as a replay does at the end of its trace.
void LiveRun::settle() {
  running_->conclude(now_);
  running_->engine().advance(rules_time());
  running_->persist(now_);
}

void LiveRun::tell_parking() {
  const bool is_asleep = link_state_.state == obd::LinkState::asleep;
  const bool is_known = is_asleep || link_state_.state == obd::LinkState::online;
  running_->set_parked(is_known ? std::optional(is_asleep) : std::nullopt);
  if (is_asleep) {
    trip_.end_trip();
  }
}

void LiveRun::want_signals() {
  link_.want(running_->wiring().signals);
  for (obd::PushSource* source : options_.push_sources) {
    source->want(running_->wiring().signals);
  }
}

bool LiveRun::has_source(const obd::Signal& signal) const {
  if (const auto* pushed = std::get_if<obd::PushedValue>(&signal.origin)) {
    return std::ranges::count(options_.push_sources, pushed->source, &obd::PushSource::name) > 0;
  }
  return true;
}

void LiveRun::handle(const obd::StateChanged& change) {
  link_state_ = change;
  link_state_published_ = false;
  if (poller_ && change.state != obd::LinkState::online) {
    poller_->cut_short(now_);
  }
  tell_parking();
  if (change.state == obd::LinkState::online) {
    // Published with the discovery that follows, which names the vehicle.
    has_been_online_ = true;
    return;
  }
  publish_link_state();
  if (change.needs_user && !has_been_online_) {
    ending_ = Ending::needs_user;
  }
}

void LiveRun::handle(const obd::Discovered& car) {
  if (poller_) {
    poller_->cut_short(now_);
  }
  if (!car.vin.empty()) {
    options_.on_vin(car.vin);
  }
  publish_link_state();
  const std::vector<obd::Signal>& signals = running_->wiring().signals;
  for (obd::WantedIndex signal = 0; signal < signals.size(); ++signal) {
    if (std::ranges::binary_search(car.unsupported, signal) || !has_source(signals[signal])) {
      running_->health().unsupported(now_, signal,
                                     car.causes.contains(signal) ? car.causes.at(signal) : "");
    } else {
      const auto substitute = car.substitutes.find(signal);
      running_->health().located(
          now_, signal, substitute == car.substitutes.end() ? signals[signal] : substitute->second);
    }
  }
  lamp_.restart(now_);
  poller_.emplace(link_, car, *running_, lamp_, sink_, options_.budget);
}

void LiveRun::handle(const obd::RequestSent& sent) {
  ++statistics_.requests;
  if (sink_.wanted().contains(RecordKind::request)) {
    // A reload may have replaced the poller since the request left.
    const bool polled = sent.purpose == obd::Purpose::poll && poller_;
    Request request{.reasons =
                        polled ? poller_->reasons()
                               : std::vector{Reason{.cause = std::string(describe(sent.purpose))}}};
    for (const obd::Pid pid : sent.pids) {
      request.pids.push_back(to_string(pid));
    }
    sink_.publish({now_, std::move(request)});
  }
}

void LiveRun::handle(const obd::ChannelChanged& change) {
  if (poller_) {
    poller_->channel_changed(now_, change);
  }
}

void LiveRun::handle(const obd::Denied& denied) {
  ++statistics_.denied;
  options_.on_denied(denied.command);
}

void LiveRun::publish_link_state() {
  if (!link_state_published_) {
    link_state_published_ = true;
    sink_.publish(
        {now_, Status{.state = status_of(link_state_.state), .detail = link_state_.detail}});
  }
}

std::string_view describe(Ending ending) {
  constexpr std::array texts{"the duration is over", "the drive is over",
                             "the link cannot be opened"};
  return texts.at(static_cast<std::size_t>(ending));
}

}  // namespace app
