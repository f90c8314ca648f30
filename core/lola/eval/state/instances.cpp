#include "core/lola/eval/state/instances.hpp"

#include <utility>

namespace lola::eval {

Instances::Instances(KeyIndex index, std::size_t cap, std::function<Record()> make_record,
                     Cycle& cycle)
    : index_(std::move(index)), cap_(cap), make_record_(std::move(make_record)), cycle_(cycle) {}

void Instances::note_fresh(Record& record) {
  if (std::exchange(fresh_stamp_, cycle_.stamp) != cycle_.stamp) {
    fresh_.clear();
  }
  fresh_.push_back(&record);
}

void Instances::close_all() {
  closing_ = live_;
  remove_closed();
}

void Instances::take_over(const Instances& earlier) {
  close_all();
  index_.assign(earlier.index_);
  for (const Record* record : earlier.live_) {
    bring_to_life(record->number, record->born);
  }
}

void Instances::attach(Hook on_spawn, Hook on_close, std::size_t bytes) {
  attachments_.push_back({std::move(on_spawn), std::move(on_close)});
  attached_bytes_ += bytes;
}

std::size_t Instances::bytes_per_instance() const {
  // Four lists here and the selections of eval and close, each as little as half full.
  constexpr std::size_t listed = 2 * sizeof(void*) * 6;
  return sizeof(Record) + listed + index_.bytes_per_key() + attached_bytes_;
}

bool Instances::create(const Cell* key) {
  if (live_.size() >= cap_) {
    return false;
  }
  bring_to_life(index_.insert(key), cycle_.clock_time);
  return true;
}

void Instances::bring_to_life(std::uint32_t number, Time born) {
  while (number >= by_number_.size()) {
    by_number_.push_back(&records_.emplace_back(make_record_()));
    closing_.reserve(by_number_.capacity());
  }
  Record& record = *by_number_[number];
  record = {.value = record.value,
            .history = record.history,
            .history_mask = record.history_mask,
            .width = record.width,
            .key = index_.key(number),
            .number = number,
            .position = static_cast<std::uint32_t>(live_.size()),
            .born = born};
  record.value->stamp = never;
  live_.push_back(&record);
  ++cycle_.occurrences;
  for (const Attachment& attachment : attachments_) {
    if (attachment.on_spawn) {
      attachment.on_spawn(record);
    }
  }
}

void Instances::remove_closed() {
  for (Record* record : closing_) {
    for (const Attachment& attachment : attachments_) {
      if (attachment.on_close) {
        attachment.on_close(*record);
      }
    }
    live_.back()->position = record->position;
    live_[record->position] = live_.back();
    live_.pop_back();
    index_.erase(record->number);
    ++cycle_.occurrences;
  }
  closing_.clear();
}

}  // namespace lola::eval
