#pragma once

#include <memory>

#include "core/lola/eval/windows/window_set.hpp"

namespace lola::eval {

/// The sliding windows of a reader on a local clock. Each of its instances has its own, which
/// start with the cycle of its spawn.
std::unique_ptr<WindowSet> make_local_windows(const WindowSet::Context& context);

}  // namespace lola::eval
