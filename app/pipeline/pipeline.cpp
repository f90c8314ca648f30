#include "app/pipeline/pipeline.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

namespace app {
namespace {

/// While no values come, the host's signals come this often, in events of their own. It is short
/// enough to leave no gap for `parked for 45min`.
constexpr Time tick_period = std::chrono::seconds(10);
/// A clock that jumps by decades must not take minutes to replay.
constexpr Time longest_filled_pause = std::chrono::days(31);

}  // namespace

Pipeline::Stage::Stage(std::shared_ptr<const Program> running, Pipeline& owner)
    : program(std::move(running)),
      host(*program),
      feeder(*program),
      blindness(*program, owner.sink_),
      engine(*program, owner.sink_, owner.findings_, owner.position_, owner.options_.alerting,
             owner.now_),
      tick(program->wanted) {
  engine.set_vehicle(owner.told_.vehicle.value_or(""));
  if (owner.options_.watches_coverage) {
    coverage.emplace(program->rules);
  }
  for (const SignalId signal : program->wanted.ids()) {
    if (!program->rules_input(signal) && !program->wanted[signal].is_optional &&
        owner.sink_.wanted().contains(RecordKind::value)) {
      shown.push_back(signal);
    }
  }
  tick.content = Content::values;
}

Pipeline::Pipeline(std::shared_ptr<const Program> program, Sink& sink, PipelineOptions options)
    : sink_(sink),
      options_(std::move(options)),
      told_{.dating = Dating()},
      stage_(std::make_unique<Stage>(std::move(program), *this)) {}

void Pipeline::accept(Samples& samples) {
  if (samples.news) [[unlikely]] {
    take_news(samples.time, *samples.news);
  } else {
    advance(samples.time);
  }
  if (samples.content != Content::nothing) [[likely]] {
    judge(samples, samples.time);
  } else if (options_.on_judged) {
    options_.on_judged(samples);
  }
}

/// Takes the ticks and the end of the trip in the order of their times.
void Pipeline::catch_up(Time time) {
  const Time last_filled = now_ + longest_filled_pause;
  while (true) {
    const Time tick = next_tick(time);
    if (const Time end = presence_.deadline(); end <= std::min(tick, time)) {
      stage_->engine.advance_to_just_before(end);
      end_trip(end, Trip::Ending::silence);
    } else if (tick < std::min(time, last_filled)) {
      stage_->engine.advance_to_just_before(tick);
      now_ = stage_->tick.time = tick;
      judge(stage_->tick, time);
    } else {
      return;
    }
  }
}

Time Pipeline::next_tick(Time horizon) const {
  return stage_->host.needs_ticks()
             ? std::max({last_values_ + tick_period, presence_.ticks_from(horizon), now_})
             : base::never;
}

void Pipeline::take_news(Time time, const News& news) {
  if (news.memory && !has_begun_) {
    now_ = last_values_ = time;
  } else {
    advance(time);
  }
  if (news.memory && has_begun_) {
    end_trip(time, Trip::Ending::stopped);
    // An alert from before any reading was not about the vehicle whose id it has.
    if (!presence_.last_reading()) {
      stage_->engine.withdraw_own_alerts(time);
    }
  }

  options_.on_news(news);
  told_.dating = news.dating ? news.dating : told_.dating;
  if (news.vehicle) {
    told_.vehicle = news.vehicle;
    stage_->engine.set_vehicle(*news.vehicle);
  }
  if (news.memory) {
    begin_rules(news);
  }
  if (news.presence) {
    told_.presence = news.presence;
    presence_.state(*news.presence);
  }
  if (news.presence == Presence::parked) {
    end_trip(time, Trip::Ending::parked);
  }
  for (const SignalReport& report : news.signals) {
    if (report.state == SignalState::online) {
      stage_->host.leave_to_source(report.signal);
    }
    stage_->blindness.report(time, report);
  }
}

void Pipeline::begin_rules(const News& news) {
  if (has_begun_ || now_ > Time::zero()) {
    stage_ = std::make_unique<Stage>(stage_->program, *this);
    trips_.forget();
  }
  has_begun_ = true;
  stage_->engine.restore(*news.memory);
}

// Every row of a trace passes here, and a call would cost as much as the work of most steps.
[[gnu::always_inline]] inline void Pipeline::judge(Samples& samples, Time horizon) {
  Stage& stage = *stage_;
  const Program& program = *stage.program;
  bool is_reading = false;
  if (program.has_position() || !stage.shown.empty()) [[unlikely]] {
    publish_own_values(samples);
  }
  if (samples.has(program.parked) && samples.number(program.parked) != 0.0) [[unlikely]] {
    end_trip(samples.time, Trip::Ending::parked);
  } else if (samples.content == Content::reading_of_the_car && presence_.admits_readings()) {
    note_reading(samples);
    is_reading = true;
  }
  const bool has_values = samples.content != Content::empty_row;
  const bool adds_host_values = has_values && !stage.host.empty();
  if (adds_host_values) {
    add_host_values(samples, horizon);
  }
  last_values_ = has_values ? samples.time : last_values_;

  stage.blindness.note(samples);
  if (is_reading) {
    stage.blindness.review(samples.time);
  }
  const lola::Event& event = stage.feeder.event_of(samples);
  if (stage.coverage) {
    stage.coverage->observe(event);
  }
  ++findings_.events;
  stage.engine.accept(event);

  if (options_.on_judged) {
    options_.on_judged(samples);
  }
  if (adds_host_values) {
    stage.host.remove_from(samples);
  }
}

inline void Pipeline::note_reading(const Samples& samples) {
  if (!presence_.is_in_use()) [[unlikely]] {
    begin_trip(samples.time);
  }
  presence_.note_reading(samples.time);
  if (program().trip.speed) {
    trips_.note(program(), samples, position_);
  }
}

void Pipeline::add_host_values(Samples& samples, Time horizon) {
  const std::optional<Time> began = trips_.began();
  const HostValues::Situation situation{
      .dating = *told_.dating,
      .parked = presence_.is_parked(samples.time, horizon),
      .trip_time = began ? std::optional(*presence_.last_reading() - *began) : std::nullopt,
      .trip_distance = trips_.distance()};
  for (const SignalId signal : stage_->host.add_to(samples, situation)) {
    // A machine's clock may yet be set, but a log will not get a date.
    stage_->blindness.report(
        samples.time,
        presence_.is_stated()
            ? SignalReport{signal, SignalState::stale, "the clock is not set"}
            : SignalReport{signal, SignalState::unsupported, "the trace has no values for it"});
  }
}

void Pipeline::publish_own_values(const Samples& samples) {
  if (program().has_position() && position_.note(program(), samples) &&
      sink_.wanted().contains(RecordKind::position)) {
    if (const std::optional<PositionReport> report = position_.at(samples.time)) {
      sink_.publish({samples.time, *report});
    }
  }
  for (const SignalId signal : stage_->shown) {
    if (samples.has(signal)) {
      sink_.publish({samples.time, Update{program().wanted[signal].name, *samples.get(signal)}});
    }
  }
}

void Pipeline::begin_trip(Time time) {
  trips_.begin(time);
  earlier_blindness_.clear();
  if (program().reports_trips) {
    stage_->blindness.start_counting(time);
  }
}

void Pipeline::end_trip(Time time, Trip::Ending ending) {
  if (std::optional<Trip> trip = open_trip()) {
    trip->ending = ending;
    sink_.publish({time, std::move(*trip)});
  }
  presence_.end_use();
  stage_->blindness.stop_counting();
}

std::optional<Trip> Pipeline::open_trip() const {
  if (!presence_.is_in_use() || !program().reports_trips) {
    return std::nullopt;
  }
  std::optional<Trip> trip = trips_.until(*presence_.last_reading());
  if (trip) {
    trip->blind = earlier_blindness_;
    stage_->blindness.count_until(*presence_.last_reading(), trip->blind);
  }
  return trip;
}

void Pipeline::finish() {
  stage_->engine.advance(now_);
  end_trip(now_, Trip::Ending::stopped);
}

void Pipeline::replace(std::shared_ptr<const Program> program) {
  stage_->engine.advance(now_);
  auto next = std::make_unique<Stage>(std::move(program), *this);
  if (presence_.is_in_use() && next->program->reports_trips) {
    stage_->blindness.count_until(*presence_.last_reading(), earlier_blindness_);
    next->blindness.start_counting(*presence_.last_reading());
  }
  next->engine.take_over(stage_->engine);
  stage_ = std::move(next);
}

Memory Pipeline::memory() const {
  Memory memory{.streams = stage_->engine.persisted()};
  if (std::optional<Trip> trip = open_trip()) {
    memory.trips.push_back(std::move(*trip));
  }
  return memory;
}

News Pipeline::situation() const {
  News news = told_;
  news.memory = stage_->engine.snapshot();
  return news;
}

std::vector<std::string> Pipeline::explain_unjudged() const {
  return stage_->coverage ? stage_->coverage->explain_unjudged() : std::vector<std::string>();
}

}  // namespace app
