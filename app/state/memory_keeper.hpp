#pragma once

#include <optional>
#include <string>
#include <utility>

#include "app/records/memory.hpp"

namespace app::state {

/// Past this many, the memory of the vehicle that was seen longest ago is forgotten.
constexpr std::size_t max_vehicles = 16;

/// Keeps the vehicles' memories up to date with a run. It has no disk or clock: `now` is the time
/// since it was made. Each change returns whether anything is different after it.
class MemoryKeeper {
 public:
  explicit MemoryKeeper(Memories memories = {}) : memories_(std::move(memories)) {}

  /// The ages of its alerts are as they were at time zero.
  const Memories& memories() const { return memories_; }
  /// Also makes it the vehicle that was seen last.
  Memory recall(const std::string& vehicle, Time now);

  /// Takes the streams' values and the open trip. Streams that are not among them keep theirs.
  bool keep(const std::string& vehicle, const Memory& news);
  /// Follows the alerts, the trips that have ended, and which vehicle is there.
  bool note(const Record& record, Time now);
  /// Gives the memory of the unknown vehicle to this one.
  void name_vehicle(const std::string& vehicle);

  /// The vehicles that were forgotten since the last call.
  std::vector<std::string> take_forgotten() { return std::exchange(forgotten_, {}); }

 private:
  /// Puts it first. Null if there is none.
  Memory* find(std::string_view vehicle);
  Memory& find_or_add(const std::string& vehicle);
  bool clear(const Alert& alert);

  Memories memories_;
  std::vector<std::string> forgotten_;
};

}  // namespace app::state
