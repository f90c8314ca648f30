#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "app/records/inventory.hpp"
#include "app/records/record.hpp"

namespace app::fleet {

/// The latest value of each input that was read during one period.
struct Snapshot {
  /// When the last of them was read.
  Time t{};
  std::map<std::string, Value> values;
};

/// Thins the stream of values to one snapshot a period. It asks the car for nothing and has no
/// timer, so a parked car sends none.
class Telemetry {
 public:
  explicit Telemetry(Time period) : period_(period) {}

  void describe(const Inventory& inventory);
  /// Whether a value at `t` lies past the open period.
  bool is_due(Time t) const { return period_start_ && t - *period_start_ >= period_; }
  /// Returns the snapshot that this record closes, if it does.
  std::optional<Snapshot> accept(const Record& record);

 private:
  std::optional<Snapshot> close();

  Time period_;
  std::set<std::string> inputs_;
  Snapshot open_;
  std::optional<Time> period_start_;
};

/// The `telemetry` record.
std::string to_json(const Snapshot& snapshot, const Envelope& envelope);

}  // namespace app::fleet
