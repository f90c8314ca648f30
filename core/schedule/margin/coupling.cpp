#include "core/schedule/margin/coupling.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace schedule {

Coupling::Coupling(std::size_t signals)
    : size_(std::min(signals, most_signals)),
      pairs_(size_ * size_),
      shifts_(size_),
      variances_(size_) {}

void Coupling::learn(std::size_t signal, double departure, double kept) {
  if (signal >= size_ || !std::isfinite(departure * departure)) {
    return;
  }
  const double surprise = departure - std::exchange(shifts_[signal], 0);
  variances_[signal] = variances_[signal] * kept + departure * departure;
  for (std::size_t other = 0; other < size_; ++other) {
    if (other == signal) {
      continue;
    }
    Pair& own = pair(signal, other);
    own.variance = own.variance * kept + own.surprise * own.surprise;
    own.covariance = own.covariance * kept + own.surprise * departure;
    own.surprise = 0;
    const double product = own.variance * variances_[signal];
    // The slope counts as far as it explains the departures, since a weak one is mostly chance.
    const double explained = product > 0 ? own.covariance * own.covariance / product : 0;
    own.slope = explained > 0 ? own.covariance / own.variance * explained / (explained + 1) : 0;

    Pair& theirs = pair(other, signal);
    theirs.surprise += surprise;
    shifts_[other] += theirs.slope * surprise;
  }
}

}  // namespace schedule
