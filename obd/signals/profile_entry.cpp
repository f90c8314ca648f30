#include "obd/signals/profile_entry.hpp"

#include <algorithm>

namespace obd {

bool ModelYears::include(std::optional<int> year) const {
  if (!year) {
    return !contested;
  }
  if (std::ranges::count(also, *year) > 0) {
    return true;
  }
  const bool is_late_enough = from && *year >= *from;
  const bool is_early_enough = to && *year <= *to;
  return from && to && *from < *to ? is_late_enough && is_early_enough
                                   : is_late_enough || is_early_enough;
}

}  // namespace obd
