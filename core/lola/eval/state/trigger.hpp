#pragma once

#include <cstddef>
#include <vector>

#include "core/lola/eval/state/stream_state.hpp"

namespace lola::eval {

class Trigger;

/// What is left to tell the observer when all streams have been evaluated.
class TriggerAgenda {
 public:
  explicit TriggerAgenda(std::size_t triggers);

  void add_firing(Trigger& trigger, Record& record) {
    firings_.push_back({&trigger, &record, firings_.size()});
  }
  /// For a trigger without instances. Only while its episode is open is it reviewed after each
  /// cycle, so one that is silent costs no more than its condition.
  void add_episode(Trigger& trigger) { open_.push_back(&trigger); }

  /// Reports the firings in the order of the triggers, and the episodes that have ended.
  void finish_cycle() {
    if (!firings_.empty() || !open_.empty()) {
      report();
    }
  }

 private:
  struct Firing {
    Trigger* trigger = nullptr;
    Record* record = nullptr;
    std::size_t sequence = 0;
  };

  void report();

  std::vector<Firing> firings_;
  std::vector<Trigger*> open_;
};

/// Tells the observer when a trigger, or an instance of it, fires and when that ends.
class Trigger {
 public:
  Trigger(std::size_t position, StreamState& stream, TriggerAgenda& agenda, Cycle& cycle);
  Trigger(const Trigger&) = delete;
  Trigger& operator=(const Trigger&) = delete;

  /// `paced` is stamped whenever any of its clauses is evaluated.
  void set_pacing(const Cell* paced) { paced_ = paced; }
  /// Call for each clause in turn, with the cell that fire() will get for it.
  void add_clause(const Cell* paced) { clauses_.push_back(paced); }
  /// See Output::refutation.
  void set_refutation(const Cell* refuted) { refuted_ = refuted; }
  /// The record holds the message. `paced` is stamped whenever the clause is evaluated.
  void fire(Record& record, const Cell* paced);
  /// See Monitor::watch_lapses.
  void watch();
  /// Opens the episodes that the earlier one has. Its stream must have taken over already.
  void take_over(const Trigger& earlier);

  /// Ends the record's episode, if it has one and this cycle found that its condition is false.
  void review(Record& record) {
    const Stamp now = cycle_.stamp;
    if (record.firing != nullptr && record.firing->stamp == now && !record.is_fresh(now) &&
        record.undefined != now &&
        (refuted_ == nullptr || (refuted_->stamp == now && refuted_->as<bool>()))) {
      cease(record);
    }
  }

 private:
  friend class TriggerAgenda;

  void begin(Record& record, const Cell* paced);
  void take_over_episode(const Trigger& earlier, const Record& record);
  void report_firing(const Record& record);
  void cease(Record& record);
  void spawn(Record& record);
  void close(Record& record);

  std::size_t position_;
  StreamState& stream_;
  TriggerAgenda& agenda_;
  Cycle& cycle_;
  const Cell* paced_ = nullptr;
  std::vector<const Cell*> clauses_;
  const Cell* refuted_ = nullptr;
  bool watch_next_instance_ = false;
};

}  // namespace lola::eval
