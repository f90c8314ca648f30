#include "app/fleet/spool/shelf.hpp"

#include <algorithm>

namespace app::fleet {

std::uint64_t Shelf::waiting() const {
  return spool_.size() - std::min<std::uint64_t>(spool_.size(), settled_.size());
}

void Shelf::take(Lane lane, std::size_t count, const Topics& held, std::vector<Parcel>& parcels) {
  Sequence& taken = taken_up_to_.at(static_cast<std::size_t>(lane));
  while (parcels.size() < count) {
    std::vector<SpooledMessage> rows = spool_.read(lane, taken, count - parcels.size());
    if (rows.empty()) {
      return;
    }
    for (SpooledMessage& row : rows) {
      taken = row.sequence;
      if (!settled_.contains(row.sequence) && !held.contains(row.message.topic)) {
        parcels.push_back({id_, row.sequence, std::move(row.message)});
      }
    }
  }
}

void Shelf::remove_settled() {
  if (!settled_.empty() && !spool_.read_only()) {
    spool_.remove(settled_);
    settled_.clear();
  }
}

}  // namespace app::fleet
