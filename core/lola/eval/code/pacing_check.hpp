#pragma once

#include "core/lola/eval/code/assembler.hpp"
#include "core/lola/eval/state.hpp"

namespace lola::eval {

/// Emits a jump that is taken unless the pacing holds in this cycle; a local one holds if any
/// instance of `owner` is due. Returns a cell that is stamped when the code goes on.
const Cell* jump_unless_paced(const Pacing& pacing, OutputId owner, Label target, State& state,
                              Assembler& code);

}  // namespace lola::eval
