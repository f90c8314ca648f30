#pragma once

#include <memory>

#include "core/lola/analysis/expression.hpp"
#include "core/lola/eval/state/stream_state.hpp"
#include "core/lola/eval/windows/reading.hpp"

namespace lola::eval {

/// Aggregates the latest values of all of a stream's instances, at a cost that is logarithmic in
/// their number for each one that has changed since the last reading.
class InstanceTree {
 public:
  virtual ~InstanceTree() = default;

  /// Call for every new value.
  virtual void update(const Record& record) = 0;
  virtual Reading read() = 0;
};

/// Not for a percentile.
std::unique_ptr<InstanceTree> make_instance_tree(Aggregation kind, StreamState& stream);

}  // namespace lola::eval
