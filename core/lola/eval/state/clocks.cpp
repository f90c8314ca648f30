#include "core/lola/eval/state/clocks.hpp"

#include <algorithm>
#include <ratio>

#include "core/base/wide.hpp"

namespace lola::eval {

ExactTime ExactTime::of(base::Period period) {
  const base::Wide rest = base::Wide{period.numerator} * std::nano::den % period.denominator;
  return {period.nanoseconds(), static_cast<std::int64_t>(rest), period.denominator};
}

ExactTime ExactTime::multiple_after(Time time, base::Period period) {
  // Counted in parts of a nanosecond, of which there are as many as the period's denominator.
  const base::Wide length = base::Wide{period.numerator} * std::nano::den;
  const base::Wide least = (base::Wide{time.count()} + 1) * period.denominator;
  const base::Wide parts = (least + length - 1) / length * length;
  const base::Wide whole = std::min<base::Wide>(parts / period.denominator, end_of_time.count());
  return {Time(static_cast<Time::rep>(whole)),
          static_cast<std::int64_t>(parts % period.denominator), period.denominator};
}

void ExactTime::advance(const ExactTime& span) {
  whole = later_by(whole, span.whole);
  numerator -= denominator - span.numerator;
  if (numerator < 0) {
    numerator += denominator;
  } else {
    whole = later_by(whole, Time(1));
  }
}

std::strong_ordering ExactTime::compare_fractions(const ExactTime& other) const {
  const base::Wide ours = base::Wide{numerator} * other.denominator;
  const base::Wide theirs = base::Wide{other.numerator} * denominator;
  if (ours == theirs) {
    return std::strong_ordering::equal;
  }
  return ours < theirs ? std::strong_ordering::less : std::strong_ordering::greater;
}

std::strong_ordering ExactTime::operator<=>(const ExactTime& other) const {
  return whole != other.whole ? whole.count() <=> other.whole.count() : compare_fractions(other);
}

const Cell& Clocks::global(base::Period period) {
  const auto [place, is_new] = global_by_period_.try_emplace(
      {period.numerator, period.denominator}, GlobalClock{.period = ExactTime::of(period)});
  GlobalClock& clock = place->second;
  if (is_new) {
    global_.push_back(&clock);
    include(period);
  }
  return clock.ticked;
}

const LocalClock& Clocks::local(OutputId stream, Instances& instances, base::Period period) {
  const auto [place, is_new] =
      local_by_period_.try_emplace({stream, {period.numerator, period.denominator}});
  LocalClock& clock = place->second;
  if (is_new) {
    clock.period = period.nanoseconds();
    local_.push_back(&clock);
    include(period);
    // A node of the queue with its links, and a place in each of two half-full vectors.
    constexpr std::size_t bytes = sizeof(LocalClock::Waiting) + 8 * sizeof(void*);
    instances.attach([this, &clock](Record& record) { start(clock, record); },
                     [this, &clock](Record& record) { stop(clock, record); }, bytes);
  }
  return clock;
}

void Clocks::begin() {
  set_global_after(cycle_.clock_time);
}

void Clocks::take_over_global(const Clocks& earlier) {
  const Time present = cycle_.clock_time + cycle_.lead;
  const bool is_pending = !earlier.global_.empty() && earlier.next_exact_.whole <= present;
  last_exact_ = earlier.last_exact_;
  set_global_after(is_pending ? present - Time(1) : present);
}

void Clocks::take_over_local(const Clocks& earlier,
                             std::span<const std::optional<OutputId>> counterparts) {
  for (auto& [key, clock] : local_by_period_) {
    const auto& [stream, period] = key;
    if (const std::optional<OutputId> counterpart = counterparts[index(stream)]) {
      for (const auto& [deadline, record] :
           earlier.local_by_period_.at({*counterpart, period}).waiting) {
        const auto place = clock.places[record->number];
        place->deadline = deadline;
        clock.waiting.splice(clock.waiting.end(), clock.waiting, place);
      }
    }
  }
  find_next();
}

void Clocks::tick() {
  if (next_global_ == next_) {
    tick_global();
  }
  for (LocalClock* clock : local_) {
    tick_local(*clock);
  }
  find_next();
}

std::optional<Time> Clocks::common_period() const {
  return repeats_ && common_period_ ? std::optional(common_period_->nanoseconds()) : std::nullopt;
}

void Clocks::include(base::Period period) {
  common_period_ = common_multiple(common_period_.value_or(period), period);
  repeats_ = repeats_ && common_period_ && ExactTime::of(period).numerator == 0;
}

void Clocks::set_global_after(Time time) {
  if (global_.empty()) {
    return;
  }
  for (auto& [period, clock] : global_by_period_) {
    clock.next = ExactTime::multiple_after(time, {period.first, period.second});
    if (clock.next <= last_exact_) {
      clock.next.advance(clock.period);
    }
  }
  find_next_global();
  // The cut of a nanosecond must not lead into the past.
  next_global_ = std::max(next_global_, cycle_.clock_time);
  find_next();
}

void Clocks::start(LocalClock& clock, Record& record) {
  if (clock.spare.empty()) {
    clock.spare.emplace_back();
  }
  const auto place = clock.spare.begin();
  clock.waiting.splice(clock.waiting.end(), clock.spare, place);
  *place = {later_by(record.born, clock.period), &record};
  item_for(clock.places, record.number) = place;
  clock.due.reserve(clock.places.capacity());
  next_ = std::min(next_, place->deadline);
}

void Clocks::stop(LocalClock& clock, const Record& record) {
  const auto place = clock.places[record.number];
  clock.spare.splice(clock.spare.begin(), clock.waiting, place);
  if (place->deadline == next_) {
    find_next();
  }
}

void Clocks::tick_global() {
  last_exact_ = next_exact_;
  cycle_.lead = last_exact_.whole - next_global_;
  for (GlobalClock* clock : global_) {
    if (std::is_eq(clock->next <=> last_exact_)) {
      clock->ticked.stamp = cycle_.stamp;
      clock->next.advance(clock->period);
    }
  }
  find_next_global();
}

void Clocks::tick_local(LocalClock& clock) const {
  clock.due.clear();
  while (!clock.waiting.empty() && clock.waiting.front().deadline == next_) {
    const auto first = clock.waiting.begin();
    clock.ticked.stamp = cycle_.stamp;
    clock.due.push_back(first->record);
    first->deadline = later_by(first->deadline, clock.period);
    clock.waiting.splice(clock.waiting.end(), clock.waiting, first);
  }
}

void Clocks::find_next_global() {
  next_exact_ = global_.front()->next;
  for (const GlobalClock* clock : global_) {
    next_exact_ = std::min(next_exact_, clock->next);
  }
  const Time cut(std::is_lt(next_exact_.compare_fractions(last_exact_)) ? 1 : 0);
  next_global_ =
      next_exact_.whole == end_of_time ? end_of_time : next_exact_.whole - cycle_.lead - cut;
}

void Clocks::find_next() {
  next_ = next_global_;
  for (const LocalClock* clock : local_) {
    if (!clock->waiting.empty()) {
      next_ = std::min(next_, clock->waiting.front().deadline);
    }
  }
}

}  // namespace lola::eval
