#pragma once

#include <algorithm>
#include <vector>

#include "core/lola/eval/state/instances.hpp"

namespace lola::eval {

/// The instances of a stream that a cycle has to visit, when its guards rule the others out.
class Selection {
 public:
  explicit Selection(const Instances& instances) : instances_(instances) {}

  /// Keeps only the instances whose episodes are open: being ruled out ends those.
  void start() {
    if (has_all_) {
      chosen_.assign(instances_.live().begin(), instances_.live().end());
      has_all_ = false;
    }
    std::erase_if(chosen_, [](const Record* record) { return record->firing == nullptr; });
  }

  void add(const Cell* key) {
    Record* record = instances_.find(key);
    if (record != nullptr && std::ranges::find(chosen_, record) == chosen_.end()) {
      chosen_.push_back(record);
    }
  }
  void add_all() { has_all_ = true; }

  Records records() const { return has_all_ ? instances_.live() : Records(chosen_); }

 private:
  const Instances& instances_;
  std::vector<Record*> chosen_;
  /// True at first, so that start() finds the episodes that were open before the first cycle.
  bool has_all_ = true;
};

}  // namespace lola::eval
