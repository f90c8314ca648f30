#pragma once

#include <vector>

#include "core/lola/eval/monitor.hpp"

namespace app::compare {

/// The numbers that add up over a drive: outputs with a `total`, or that add to their own past.
std::vector<lola::OutputId> find_totals(const lola::Spec& spec);

/// Their latest values; 0 for one that has none.
std::vector<double> read_totals(const lola::Spec& spec, const lola::Monitor& monitor);

}  // namespace app::compare
