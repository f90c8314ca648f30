#include "core/lola/eval/state/trigger.hpp"

#include <algorithm>
#include <utility>

namespace lola::eval {

TriggerAgenda::TriggerAgenda(std::size_t triggers) {
  firings_.reserve(triggers);
  open_.reserve(triggers);
}

void TriggerAgenda::report() {
  const auto rank = [](const Firing& firing) {
    return std::pair(firing.trigger->position_, firing.sequence);
  };
  if (!std::ranges::is_sorted(firings_, {}, rank)) {
    std::ranges::sort(firings_, {}, rank);
  }
  for (const Firing& firing : firings_) {
    firing.trigger->report_firing(*firing.record);
  }
  firings_.clear();
  std::erase_if(open_, [](Trigger* trigger) {
    Record& record = trigger->stream_.own_record();
    trigger->review(record);
    return record.firing == nullptr;
  });
}

Trigger::Trigger(std::size_t position, StreamState& stream, TriggerAgenda& agenda, Cycle& cycle)
    : position_(position), stream_(stream), agenda_(agenda), cycle_(cycle) {
  if (Instances* instances = stream.instances()) {
    instances->attach([this](Record& record) { spawn(record); },
                      [this](Record& record) { close(record); }, 0);
  }
}

void Trigger::fire(Record& record, const Cell* paced) {
  begin(record, paced);
  agenda_.add_firing(*this, record);
}

void Trigger::report_firing(const Record& record) {
  ++cycle_.occurrences;
  cycle_.observer->fired(cycle_.time, position_, stream_.params(record), record.value->text());
}

void Trigger::watch() {
  if (!stream_.key_shape().empty()) {
    return;
  }
  const Instances* instances = stream_.instances();
  if (instances != nullptr && instances->live().empty()) {
    watch_next_instance_ = true;
  } else {
    begin(stream_.find(nullptr), paced_);
  }
}

void Trigger::take_over(const Trigger& earlier) {
  watch_next_instance_ = earlier.watch_next_instance_;
  take_over_episode(earlier, earlier.stream_.own_record());
  if (const Instances* instances = earlier.stream_.instances()) {
    for (const Record* record : instances->live()) {
      take_over_episode(earlier, *record);
    }
  }
}

void Trigger::take_over_episode(const Trigger& earlier, const Record& record) {
  if (record.firing != nullptr) {
    const auto clause = static_cast<std::size_t>(
        std::ranges::find(earlier.clauses_, record.firing) - earlier.clauses_.begin());
    begin(stream_.find(record.key), clause < clauses_.size() ? clauses_[clause] : paced_);
  }
}

void Trigger::begin(Record& record, const Cell* paced) {
  if (std::exchange(record.firing, paced) == nullptr && stream_.instances() == nullptr) {
    agenda_.add_episode(*this);
  }
}

void Trigger::cease(Record& record) {
  ++cycle_.occurrences;
  if (!cycle_.observer->ceased(cycle_.time, position_, stream_.params(record))) {
    record.firing = nullptr;
  }
}

void Trigger::spawn(Record& record) {
  if (std::exchange(watch_next_instance_, false)) {
    begin(record, paced_);
  }
}

void Trigger::close(Record& record) {
  if (std::exchange(record.firing, nullptr) != nullptr) {
    cycle_.observer->closed(cycle_.time, position_, stream_.params(record));
  }
}

}  // namespace lola::eval
