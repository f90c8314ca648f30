#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "app/records/record.hpp"

namespace app {

/// What rules take over from those that ran before them, across a restart or a reload.
struct Memory {
  struct Stream {
    /// As lola::Stream::persist_key.
    std::string key;
    std::string type;
    Value value;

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
  };

  std::vector<Stream> streams;
  std::vector<OpenAlert> alerts;
  /// Those that have not been reported yet. They are no concern of the rules.
  std::vector<Trip> trips;

  bool empty() const { return streams.empty() && alerts.empty(); }
};

/// One line, from which every value reads back exactly.
std::string to_json(const Memory& memory);
/// Throws std::invalid_argument with the cause.
Memory parse_memory(std::string_view text);

}  // namespace app
