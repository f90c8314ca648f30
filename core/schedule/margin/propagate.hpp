#pragma once

#include <array>

#include "core/schedule/margin/graph.hpp"
#include "core/schedule/margin/trend.hpp"

namespace schedule {

/// A node's estimate, and how the doubt about it divides among its operands.
struct NodeEstimate {
  Estimate estimate;
  /// For a number, each operand's part of the spread. For a Bool, the chance that a change of the
  /// operand changes the result.
  std::array<double, 3> shares{};
};

/// For a node whose result follows from its operands alone: arithmetic, choices and connectives.
/// Spreads add up, as they do for heavy-tailed errors.
NodeEstimate propagate(const Node& node, const Estimate& first, const Estimate& second,
                       const Estimate& third);

/// Whether a comparison holds for the values seen.
bool holds(Node::Kind kind, const Estimate& left, const Estimate& right);

/// For a comparison, whose chances the calibration corrects.
NodeEstimate compare(Node::Kind kind, const Estimate& left, const Estimate& right,
                     Calibration& calibration);

}  // namespace schedule
