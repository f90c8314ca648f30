#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "core/lola/eval/state/cycle.hpp"
#include "core/lola/eval/state/key_index.hpp"
#include "core/lola/eval/state/record.hpp"

namespace lola::eval {

using Records = std::span<Record* const>;

/// The live instances of a stream that is spawned or closed. One without parameters has at most
/// one, with the empty key.
class Instances {
 public:
  using Hook = std::function<void(Record&)>;

  /// `make_record` gives a record with cells of its own.
  Instances(KeyIndex index, std::size_t cap, std::function<Record()> make_record, Cycle& cycle);

  /// Null if it is not alive.
  Record* find(const Cell* key) const {
    const std::uint32_t number = index_.find(key);
    return number == KeyIndex::missing ? nullptr : by_number_[number];
  }
  /// Stays valid until the next spawn or close.
  Records live() const { return live_; }
  std::size_t cap() const { return cap_; }

  /// Leaves a live instance as it is. False if the cap is in the way.
  bool spawn(const Cell* key) { return index_.find(key) != KeyIndex::missing || create(key); }
  /// The instance lives on until finish_closing(). At most once a cycle for each.
  void close(Record& record) { closing_.push_back(&record); }
  void finish_closing() {
    if (!closing_.empty()) {
      remove_closed();
    }
  }

  /// At once, between cycles.
  void close_all();
  /// Has the other's instances in place of its own, as yet without values, and whatever the cap.
  /// They keep their numbers and their order, on which the rounding of an aggregate depends.
  void take_over(const Instances& earlier);

  /// Notes that the instance got a value in this cycle.
  void note_fresh(Record& record);
  /// Those that were noted in this cycle.
  Records fresh() const { return fresh_stamp_ == cycle_.stamp ? Records(fresh_) : Records(); }

  /// For what keeps state of its own for each instance, which takes `bytes` at most.
  void attach(Hook on_spawn, Hook on_close, std::size_t bytes);
  /// The most that one instance takes, its value and history aside.
  std::size_t bytes_per_instance() const;

 private:
  struct Attachment {
    Hook on_spawn;
    Hook on_close;
  };

  bool create(const Cell* key);
  void bring_to_life(std::uint32_t number, Time born);
  void remove_closed();

  KeyIndex index_;
  std::size_t cap_;
  std::function<Record()> make_record_;
  Cycle& cycle_;
  std::deque<Record> records_;
  std::vector<Record*> by_number_;
  std::vector<Record*> live_;
  std::vector<Record*> closing_;
  std::vector<Record*> fresh_;
  Stamp fresh_stamp_ = never;
  std::vector<Attachment> attachments_;
  std::size_t attached_bytes_ = 0;
};

/// The item of an instance in a vector that is indexed by Record::number, which grows to hold it.
template <class Item>
Item& item_for(std::vector<Item>& items, std::size_t number) {
  if (number >= items.size()) {
    items.resize(number + 1);
  }
  return items[number];
}

}  // namespace lola::eval
