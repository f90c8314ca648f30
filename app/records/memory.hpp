#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "app/records/record.hpp"

namespace app {

/// What rules take over from those that ran before them, across a restart or a reload.
struct Memory {
  struct Stream {
    /// Its file and its name there, as PersistedStreams spells them.
    std::string key;
    std::string type;
    Value value;
    /// The signals behind it with their units, and a fingerprint of its definition. Both are empty
    /// in a memory of version 1.
    std::string units;
    std::string definition;

    bool operator==(const Stream&) const = default;
  };

  /// One that was raised and has not cleared.
  struct OpenAlert {
    std::string rule;
    std::string message;
    std::string severity;
    std::vector<Value> params;
    /// How long ago it was raised.
    Time age{};
    /// The id under which it was raised, and so will clear. Empty stands for the present one.
    std::string vehicle;
  };

  std::vector<Stream> streams;
  std::vector<OpenAlert> alerts;
  /// Those that have not been reported yet. They are no concern of the rules.
  std::vector<Trip> trips;

  bool empty() const { return streams.empty() && alerts.empty(); }

  /// Puts these first. Streams that are not among them keep their values, so that a time under
  /// other rules loses nothing.
  void update_streams(std::vector<Stream> newer);
  void age_alerts(Time by);
};

/// All that a state directory remembers.
struct Memories {
  struct Entry {
    std::string vehicle;
    Memory memory;
  };

  /// From the one that was seen last.
  std::vector<Entry> vehicles;
  /// Empty until a vehicle has had a name.
  std::string last_vehicle;
  /// By the name of a spool's file: the number of the last alert in it that is remembered here.
  std::map<std::string, std::int64_t> last_alerts;
};

/// The vehicle that the record shows to be there, or null. A trip that has ended, or an alert that
/// clears, may be about an id that is no longer in use.
const std::string* present_vehicle(const Record& record);

/// Puts a raised alert among the open ones, in the place of the same rule's instance, and takes a
/// cleared one out. Those of different vehicles are kept apart.
void follow_alert(std::vector<Record>& open, const Record& record);
/// An alert from before the VIN was read counts for whichever vehicle is there.
bool is_about(const Alert& alert, std::string_view vehicle);

/// One line, from which every value reads back exactly.
std::string to_json(const Memory& memory);
std::string to_json(const Memories& memories);
/// Both throw std::invalid_argument with the cause. The second reads a single Memory too, as that
/// of a vehicle with an empty id.
Memory parse_memory(std::string_view text);
Memories parse_memories(std::string_view text);

}  // namespace app
