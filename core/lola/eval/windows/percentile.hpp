#pragma once

#include <memory>

#include "core/lola/eval/windows/sample_queue.hpp"

namespace lola::eval {

/// Reads as the least sample that `percent` of all do not exceed; where that share is a whole
/// number of samples, as the mean of that one and the next. Undefined while it should hold more
/// than limits::percentile_samples.
std::unique_ptr<SampleQueue> make_percentile_queue(int percent, const Type& sample);

}  // namespace lola::eval
