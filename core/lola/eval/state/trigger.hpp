#pragma once

#include <cstddef>
#include <vector>

#include "core/lola/eval/state/stream_state.hpp"

namespace lola::eval {

/// Tells the observer when a trigger, or an instance of it, fires and when that ends.
class Trigger {
 public:
  /// The triggers without instances whose episodes are open. Only they need a review after a
  /// cycle, so a trigger that is silent costs no more than its condition.
  using Open = std::vector<Trigger*>;

  Trigger(std::size_t position, StreamState& stream, Open& open, Cycle& cycle);
  Trigger(const Trigger&) = delete;
  Trigger& operator=(const Trigger&) = delete;

  /// `paced` is stamped whenever any of its clauses is evaluated.
  void set_pacing(const Cell* paced) { paced_ = paced; }
  /// The record holds the message. `paced` is stamped whenever the clause is evaluated.
  void fire(Record& record, const Cell* paced);
  /// See Monitor::watch_lapses.
  void watch();

  /// Ends the record's episode, if it has one and this cycle found that its condition is false.
  void review(Record& record) {
    const Stamp now = cycle_.stamp;
    if (record.firing != nullptr && record.firing->stamp == now && !record.is_fresh(now) &&
        record.undefined != now) {
      cease(record);
    }
  }
  static void review(Open& open);

 private:
  void begin(Record& record, const Cell* paced);
  void cease(Record& record);
  void spawn(Record& record);
  void close(Record& record);

  std::size_t position_;
  StreamState& stream_;
  Open& open_;
  Cycle& cycle_;
  const Cell* paced_ = nullptr;
  bool watch_next_instance_ = false;
};

}  // namespace lola::eval
