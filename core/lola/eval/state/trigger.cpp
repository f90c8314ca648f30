#include "core/lola/eval/state/trigger.hpp"

#include <utility>

namespace lola::eval {

Trigger::Trigger(std::size_t position, StreamState& stream, Open& open, Cycle& cycle)
    : position_(position), stream_(stream), open_(open), cycle_(cycle) {
  if (Instances* instances = stream.instances()) {
    instances->attach([this](Record& record) { spawn(record); },
                      [this](Record& record) { close(record); }, 0);
  }
}

void Trigger::fire(Record& record, const Cell* paced) {
  begin(record, paced);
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

void Trigger::review(Open& open) {
  std::erase_if(open, [](Trigger* trigger) {
    Record& record = trigger->stream_.own_record();
    trigger->review(record);
    return record.firing == nullptr;
  });
}

void Trigger::begin(Record& record, const Cell* paced) {
  if (std::exchange(record.firing, paced) == nullptr && stream_.instances() == nullptr) {
    open_.push_back(this);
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
