#pragma once

#include <optional>

#include "core/lola/analysis/expression.hpp"
#include "core/schedule/margin/graph.hpp"

namespace schedule {

/// The node for an operator on numbers or a call, without its operands. Nothing for one whose
/// result does not vary smoothly with them.
std::optional<Node> arithmetic_node(const lola::Expr& expression);

}  // namespace schedule
