#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "core/lola/eval/values/cell.hpp"

namespace lola::eval {

/// One step of a cycle: a function for one operation on one type, and the cells that it works on.
struct Instruction {
  static constexpr std::size_t closure_bytes = 32;

  /// Does its work and ends in a call of the next instruction's, which the compiler makes a jump.
  /// What finally returns is the instruction to go on with, or null at the end.
  using Run = const Instruction* (*)(const Instruction* self, Stamp now);

  Run run = nullptr;
  /// Where it may jump.
  const Instruction* target = nullptr;
  alignas(void*) std::array<std::byte, closure_bytes> closure{};
};

/// The flat code for one kind of cycle.
struct Program {
  std::vector<Instruction> instructions;
  /// What the instructions point to, other than the monitor's state.
  std::vector<std::shared_ptr<void>> kept;

  void run(Stamp now) const {
    for (const Instruction* next = instructions.data(); next != nullptr;) {
      next = next->run(next, now);
    }
  }
};

}  // namespace lola::eval
