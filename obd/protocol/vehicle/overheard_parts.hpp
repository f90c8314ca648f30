#pragma once

#include <optional>
#include <vector>

#include "obd/protocol/vehicle/signal_values.hpp"

namespace obd {

/// Tells when another tester has read enough of a computed signal's parts for a value. There is no
/// asking again, so the latest value of each part is used for as long as it is recent.
class OverheardParts {
 public:
  /// It must outlive this.
  explicit OverheardParts(const Signal& computed);

  /// `part` is a position in the signal's parts.
  void accept(std::size_t part, ByteView data, Time now);
  std::optional<double> value(Time now) const;

 private:
  bool has_old_part(Time now) const;
  bool has_enough_parts() const;

  const Signal* computed_;
  PartValues values_;
  /// By part.
  std::vector<std::optional<Time>> read_at_;
  /// A part has been read again, so those that have not come by now will not.
  bool has_gone_round_ = false;
};

}  // namespace obd
