#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace obd::sim {

/// What happened each time that one question was asked in a report.
template <typename Take>
class Takes {
 public:
  Take& add() { return takes_.emplace_back(); }
  /// They come in their order, and then the last one stays. There must be one.
  const Take& next() { return takes_[std::min(played_++, takes_.size() - 1)]; }
  const Take& last() const { return takes_.back(); }

 private:
  std::vector<Take> takes_;
  std::size_t played_ = 0;
};

}  // namespace obd::sim
