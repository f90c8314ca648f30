#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "app/records/record.hpp"

namespace app {

/// What rules take over from those that ran before them, across a restart or a reload.
struct Memory {
  struct Stream {
    /// The name of its file, and lola::Stream::persist_key.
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
};

/// One line, from which every value reads back exactly.
std::string to_json(const Memory& memory);
/// Throws std::invalid_argument with the cause.
Memory parse_memory(std::string_view text);

}  // namespace app
