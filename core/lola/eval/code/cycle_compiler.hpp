#pragma once

#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/code/program.hpp"
#include "core/lola/eval/options.hpp"
#include "core/lola/eval/state.hpp"

namespace lola::eval {

enum class CycleKind { event, deadline };

/// The code of a whole cycle over that state: what follows from new inputs, then every spawn and
/// eval in order, then the closes. Before it runs, the inputs or the clocks must be stamped.
Program compile_cycle(CycleKind kind, const Spec& spec, const MonitorOptions& options,
                      State& state);

}  // namespace lola::eval
