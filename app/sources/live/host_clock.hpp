#pragma once

#include "app/samples/dating.hpp"

namespace app {

/// By this machine's clock and time zone, for a run that has got as far as `now`. It is unset while
/// that clock is unset, or only goes on from where the last shutdown left it.
Dating dating_by_host_clock(Time now);

/// Whether the clock has neither been set nor changed its zone between the two.
bool agree(const Dating& first, const Dating& second);

}  // namespace app
