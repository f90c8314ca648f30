#include "app/records/record.hpp"

#include <algorithm>
#include <array>

namespace app {
namespace {

constexpr std::array<std::string_view, 5> kind_names{"alert", "status", "trigger", "value",
                                                     "request"};
constexpr std::array<std::string_view, 10> status_names{
    "connecting",  "online",     "offline", "asleep",   "stale",
    "unsupported", "overloaded", "stopped", "degraded", "warning_lamp"};

}  // namespace

std::string_view name(RecordKind kind) {
  return kind_names.at(static_cast<std::size_t>(kind));
}

std::string_view name(AlertState state) {
  return state == AlertState::raised ? "raised" : "cleared";
}

std::string_view name(StatusState state) {
  return status_names.at(static_cast<std::size_t>(state));
}

std::optional<RecordKind> find_record_kind(std::string_view text) {
  const auto* found = std::ranges::find(kind_names, text);
  if (found == kind_names.end()) {
    return std::nullopt;
  }
  return static_cast<RecordKind>(found - kind_names.begin());
}

}  // namespace app
