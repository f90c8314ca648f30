#pragma once

#include <optional>

#include "app/records/record.hpp"

namespace app::fleet {

/// Thins a receiver's fixes to those worth sending: one in 10 s while the vehicle moves, and one in
/// 15 minutes while it stands.
class TrackThinner {
 public:
  /// False for a record of another kind.
  bool is_due(const Record& record) const;
  /// Returns the record's position if it is due, and then counts it as sent.
  const PositionReport* take(const Record& record);

 private:
  std::optional<Position> sent_;
  Time sent_at_{};
};

}  // namespace app::fleet
