#include "app/outputs/fleet/spool/cursor.hpp"

#include <algorithm>

namespace app::fleet {

std::uint64_t Cursor::waiting() const {
  return spool_.size() - std::min<std::uint64_t>(spool_.size(), settled_.size());
}

void Cursor::take(Lane lane, std::size_t count, const Topics& held,
                  std::vector<PendingMessage>& batch) {
  Sequence& taken = taken_up_to_.at(static_cast<std::size_t>(lane));
  while (batch.size() < count) {
    std::vector<SpooledMessage> rows = spool_.read(lane, taken, count - batch.size());
    if (rows.empty()) {
      return;
    }
    for (SpooledMessage& row : rows) {
      taken = row.sequence;
      if (!settled_.contains(row.sequence) && !held.contains(row.message.topic)) {
        batch.push_back({id_, row.sequence, std::move(row.message)});
      }
    }
  }
}

void Cursor::remove_settled() {
  if (!settled_.empty() && !spool_.read_only()) {
    spool_.remove(settled_);
    settled_.clear();
  }
}

}  // namespace app::fleet
