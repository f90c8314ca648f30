#pragma once

#include "core/lola/analysis/type.hpp"
#include "core/lola/eval/code/assembler.hpp"
#include "core/lola/syntax/operators.hpp"

/// Two operations in one instruction, as in `a * b + c`. Going from one instruction to the next
/// takes longer than the arithmetic does.
namespace lola::eval {

struct Chain {
  BinaryOp inner{};
  const Cell* a = nullptr;
  const Cell* b = nullptr;
  /// Of the inner result and `c`.
  BinaryOp outer{};
  const Cell* c = nullptr;
  bool inner_comes_first = true;
};

/// Whether the operator can be either part of a chain on that type.
bool can_chain(BinaryOp op, const Type& type);

void emit_chain(Assembler& code, const Chain& chain, const Type& type, Cell* into, Label undefined);

}  // namespace lola::eval
