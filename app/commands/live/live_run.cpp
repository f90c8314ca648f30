#include "app/commands/live/live_run.hpp"

#include <algorithm>

#include "app/sources/live/host_clock.hpp"

namespace app {
namespace {

/// An event at a deadline goes first, so a deadline is evaluated only once it is this far past.
constexpr Time instant{1};
/// While the car is parked, periodic streams are caught up with in batches, to let the CPU sleep.
constexpr Time parked_batch = std::chrono::seconds(5);
/// A duration or a period can be centuries, which the system's clocks cannot add to their own time.
constexpr Time longest_sleep = std::chrono::hours(24);

/// Between two looks at the clock, and two offers of the memory.
constexpr Time chores_interval = std::chrono::seconds(1);

Presence presence_of(obd::LinkState state) {
  if (state == obd::LinkState::asleep) {
    return Presence::parked;
  }
  return state == obd::LinkState::online ? Presence::awake : Presence::unknown;
}

LinkState status_of(obd::LinkState state) {
  constexpr std::array states{LinkState::connecting, LinkState::online, LinkState::offline,
                              LinkState::asleep};
  return states.at(static_cast<std::size_t>(state));
}

}  // namespace

LiveRun::LiveRun(obd::Loop& loop, obd::Link& link, std::shared_ptr<const Program> program,
                 Sink& sink, LiveOptions options, News opening)
    : loop_(loop),
      link_(link),
      sink_(sink),
      options_(std::move(options)),
      codes_(link, sink, options_.code_book, options_.budget),
      pipeline_(std::move(program), sink, counting_samples()),
      dating_(options_.dating(loop.now())) {
  want_signals();
  opening.presence = presence_;
  opening.dating = dating_;
  tell(std::move(opening));
}

PipelineOptions LiveRun::counting_samples() {
  PipelineOptions options = options_.pipeline;
  options.on_judged = [this, next = options.on_judged](const Samples& samples) {
    samples.for_each_input([this](SignalId signal) {
      if (std::uint64_t* count = sample_counts_[lola::index(signal)]) {
        ++*count;
      }
    });
    if (next) {
      next(samples);
    }
  };
  return options;
}

void LiveRun::want_signals() {
  const WantedSignals& wanted = pipeline_.program().wanted;
  sample_counts_.clear();
  for (const SignalId id : wanted.ids()) {
    const bool is_counted =
        wanted.first_alike(id) == id && !(wanted[id].is_optional && wanted[id].host_kind());
    sample_counts_.push_back(is_counted ? &statistics_.samples[wanted[id].signal->name] : nullptr);
  }

  source_.emplace(wanted, options_.watch_lamp, pipeline_);
  link_.want(source_->signals());
  for (obd::PushSource* source : options_.push_sources) {
    source->want(source_->signals());
  }
}

/// Of a memory, the known codes and the trips that a power cut has ended are the run's to take.
void LiveRun::tell(News news) {
  std::vector<Trip> unreported;
  if (news.memory) {
    codes_.restore(*news.memory);
    unreported = std::exchange(news.memory->trips, {});
  }
  source_->tell(now_, std::move(news));
  for (Trip& trip : unreported) {
    sink_.publish({now_, std::move(trip)});
  }
}

std::optional<Ending> LiveRun::step(std::optional<Time> longest_wait) {
  const obd::Loop::Woken woken = loop_.wait(next_stop(longest_wait));
  const std::optional<obd::LinkEvent> event = link_.take_event();
  const Time reached = event ? event->time : loop_.now();
  now_ = std::max(now_, std::min(reached, options_.duration.value_or(base::never)));
  pipeline_.advance(now_);
  const bool has_chores = now_ - last_chores_ >= chores_interval;
  if (has_chores) {
    last_chores_ = now_;
    look_at_the_clock();
  }
  if (event && event->time <= now_) {
    std::visit([this](const auto& what) { handle(what); }, event->what);
  }
  if (!event) {
    take_pushed_values();
  }
  if (has_chores) {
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

void LiveRun::reload(std::shared_ptr<const Program> program) {
  source_->conclude(now_);
  persist();
  poller_.reset();
  pipeline_.replace(std::move(program));
  want_signals();
}

void LiveRun::stop(std::string reason, const std::function<void()>& wind_up) {
  source_->conclude(now_);
  pipeline_.finish();
  persist();
  close_link(link_, loop_);
  wind_up();
  sink_.publish({now_, Status{.state = LinkState::stopped, .detail = std::move(reason)}});
}

/// Polls, and returns the time at which there is something to do even if the link stays silent.
Time LiveRun::next_stop(std::optional<Time> longest_wait) {
  const Time now = loop_.now();
  Time stop = options_.duration.value_or(Time::max());
  if (const std::optional<Time> due = poller_ ? poller_->poll(now) : std::nullopt) {
    stop = std::min(stop, *due);
  }
  if (const Time due = pipeline_.deadline(); due < stop) {
    stop = due + instant;
  }
  if (const std::optional<Time> deadline = pipeline_.monitor().next_deadline()) {
    const bool parked = link_state_.state == obd::LinkState::asleep;
    const Time earliest = parked ? now_ + parked_batch : now_;
    stop = std::min(stop, std::max(*deadline + instant, earliest));
  }
  return std::min(stop, now + std::min(longest_wait.value_or(longest_sleep), longest_sleep));
}

void LiveRun::look_at_the_clock() {
  if (const Dating dating = options_.dating(loop_.now()); !agree(dating, dating_)) {
    dating_ = dating;
    tell({.dating = dating});
  }
}

void LiveRun::persist() {
  Memory memory = pipeline_.memory();
  if (const auto codes = codes_.known_codes(); codes && source_->wants_code_lists()) {
    memory.streams.push_back(*codes);
  }
  if (!memory.streams.empty() || !memory.trips.empty()) {
    options_.on_persisted(std::move(memory));
  }
}

void LiveRun::take_pushed_values() {
  for (obd::PushSource* source : options_.push_sources) {
    source_->push(now_, source->take_samples());
    for (obd::PushSource::Outage& outage : source->take_outages()) {
      source_->stale(now_, outage.signal, std::move(outage.cause));
    }
  }
}

void LiveRun::handle(const obd::StateChanged& change) {
  link_state_ = change;
  link_state_published_ = false;
  if (poller_ && change.state != obd::LinkState::online) {
    poller_->cut_short(now_);
  }
  if (const Presence presence = presence_of(change.state);
      std::exchange(presence_, presence) != presence) {
    tell({.presence = presence});
  }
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
    persist();
    tell(options_.on_vin(car.vin));
  }
  publish_link_state();
  source_->discovered(now_, car, options_.push_sources);
  codes_.restart(now_, source_->wants_code_lists());
  poller_.emplace(link_, car, *source_, pipeline_, codes_, sink_, options_.budget);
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

void LiveRun::handle(const obd::Diagnosis& found) {
  for (const std::vector<CodeWatch::Reading>& readings : codes_.diagnosed(now_, found)) {
    source_->push(now_, readings);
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
