#include "app/commands/live/live_run.hpp"

#include <algorithm>

namespace app {
namespace {

/// An event at a deadline goes first, so a deadline is evaluated only once it is this far past.
constexpr Time instant{1};
/// While the car is parked, periodic streams are caught up with in batches, to let the CPU sleep.
constexpr Time parked_batch = std::chrono::seconds(5);
/// A duration or a period can be centuries, which the system's clocks cannot add to their own time.
constexpr Time longest_sleep = std::chrono::hours(24);

constexpr Time persist_interval = std::chrono::seconds(1);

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
      codes_(link, sink, options_.code_book, options_.budget),
      running_(std::make_unique<RunningProgram>(std::move(program), Time::zero(), sink, state_,
                                                options_)) {
  if (sink.wanted().contains(RecordKind::trip) && running_->program().rules.gauge("rpm")) {
    state_.trip_log.emplace(running_->program().rules, state_.statistics.findings, sink);
  }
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
    take_pushed_values();
  }
  if (running_->next_beat().value_or(base::never) <= now_) {
    running_->beat(now_);
  }
  if (state_.trip_log && state_.trip_log->deadline() <= now_) {
    end_trip(Trip::Ending::silence);
  }
  if (now_ - last_persisted_ >= persist_interval) {
    persist();
  }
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

void LiveRun::restore(const Memory& memory) {
  running_->engine().restore(memory);
  codes_.restore(memory);
  for (const Trip& trip : memory.trips) {
    sink_.publish({now_, trip});
  }
}

Memory LiveRun::reload(std::shared_ptr<const Program> program) {
  settle();
  Memory memory = running_->engine().memory(rules_time());
  poller_.reset();
  if (state_.trip_log) {
    state_.trip_log->replace_rules(program->rules);
  }
  running_ = std::make_unique<RunningProgram>(std::move(program), now_, sink_, state_, options_);
  restore(memory);
  tell_parking();
  want_signals();
  return memory;
}

void LiveRun::stop(std::string reason) {
  settle();
  end_trip(Trip::Ending::stopped);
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
  stop = std::min(stop, state_.trip_log ? state_.trip_log->deadline() : stop);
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
  persist();
}

void LiveRun::persist() {
  last_persisted_ = now_;
  Memory memory{.streams = running_->engine().persisted()};
  if (const auto codes = codes_.known_codes();
      codes && !running_->wiring().from_code_lists.empty()) {
    memory.streams.push_back(*codes);
  }
  if (std::optional<Trip> trip = state_.trip_log ? state_.trip_log->open_trip() : std::nullopt) {
    memory.trips.push_back(std::move(*trip));
  }
  if (!memory.streams.empty() || !memory.trips.empty()) {
    options_.on_persisted(std::move(memory));
  }
}

void LiveRun::take_pushed_values() {
  for (obd::PushSource* source : options_.push_sources) {
    running_->push(now_, source->take_samples());
    for (obd::PushSource::Outage& outage : source->take_outages()) {
      running_->health().stale(now_, outage.signal, std::move(outage.cause));
    }
  }
}

void LiveRun::end_trip(Trip::Ending ending) {
  state_.trip_meter.end_trip();
  if (state_.trip_log) {
    state_.trip_log->end(now_, ending);
  }
}

void LiveRun::tell_parking() {
  const bool is_asleep = link_state_.state == obd::LinkState::asleep;
  const bool is_known = is_asleep || link_state_.state == obd::LinkState::online;
  running_->set_parked(is_known ? std::optional(is_asleep) : std::nullopt);
  if (is_asleep) {
    end_trip(Trip::Ending::parked);
  }
}

void LiveRun::want_signals() {
  link_.want(running_->wiring().signals);
  for (obd::PushSource* source : options_.push_sources) {
    source->want(running_->wiring().signals);
  }
}

/// Empty unless it is a pushed signal that nothing will push.
std::string LiveRun::why_unsourced(const obd::Signal& signal, const obd::Discovered& car) const {
  if (signal.comes_from(obd::PushedValue::code_lists)) {
    const std::optional<obd::WantedIndex> lamp = running_->wiring().lamp;
    if (!lamp) {
      return "the trouble codes are not read, because of --ignore-lamp";
    }
    return std::ranges::binary_search(car.unsupported, *lamp) ? "the car gives no trouble codes"
                                                              : "";
  }
  const auto gives_it = [&](const obd::PushSource* source) {
    return signal.comes_from(source->name());
  };
  const bool is_lacking =
      signal.is<obd::PushedValue>() && std::ranges::none_of(options_.push_sources, gives_it);
  return is_lacking ? "there is no receiver; name one with --gps" : "";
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
    if (std::string cause = why_unsourced(signals[signal], car); !cause.empty()) {
      running_->health().unsupported(now_, signal, std::move(cause));
    } else if (std::ranges::binary_search(car.unsupported, signal)) {
      running_->health().unsupported(now_, signal,
                                     car.causes.contains(signal) ? car.causes.at(signal) : "");
    } else {
      const auto substitute = car.substitutes.find(signal);
      running_->health().located(
          now_, signal, substitute == car.substitutes.end() ? signals[signal] : substitute->second);
    }
  }
  codes_.restart(now_, !running_->wiring().from_code_lists.empty());
  poller_.emplace(link_, car, *running_, codes_, sink_, options_.budget);
}

void LiveRun::handle(const obd::RequestSent& sent) {
  ++state_.statistics.requests;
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

void LiveRun::handle(const obd::Diagnosis& found) {
  for (const std::vector<CodeWatch::Reading>& readings : codes_.diagnosed(now_, found)) {
    running_->push(now_, readings);
  }
}

void LiveRun::handle(const obd::Denied& denied) {
  ++state_.statistics.denied;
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
