#include "app/records/record.hpp"

#include <algorithm>
#include <array>

namespace app {
namespace {

constexpr std::array<std::string_view, 7> kind_names{"alert",   "status", "trigger", "value",
                                                     "request", "trip",   "position"};
constexpr std::array link_names{"connecting", "online", "overloaded",
                                "offline",    "asleep", "stopped"};
constexpr std::array notice_names{"degraded", "warning_lamp", "trouble_codes"};
constexpr std::array ending_names{"parked", "silence", "stopped", "power_cut"};
constexpr std::array signal_names{"online", "stale", "unsupported"};

/// Const if the body is.
auto* envelope_in(auto& body) {
  auto* alert = std::get_if<Alert>(&body);
  auto* status = std::get_if<Status>(&body);
  auto* trip = std::get_if<Trip>(&body);
  if (alert != nullptr) {
    return &alert->envelope;
  }
  if (status != nullptr) {
    return &status->envelope;
  }
  return trip != nullptr ? &trip->envelope : nullptr;
}

}  // namespace

std::string_view name(RecordKind kind) {
  return kind_names.at(static_cast<std::size_t>(kind));
}

std::string_view name(AlertState state) {
  return state == AlertState::raised ? "raised" : "cleared";
}

std::string_view name(LinkState state) {
  return link_names.at(static_cast<std::size_t>(state));
}

std::string_view name(Trip::Ending ending) {
  return ending_names.at(static_cast<std::size_t>(ending));
}

std::string_view name(const Status::State& state) {
  if (const auto* signal = std::get_if<SignalStatus>(&state)) {
    return signal_names.at(static_cast<std::size_t>(signal->state));
  }
  if (const auto* notice = std::get_if<Notice>(&state)) {
    return notice_names.at(static_cast<std::size_t>(notice->kind));
  }
  return name(std::get<LinkState>(state));
}

const Diagnosis* Status::diagnosis() const {
  const auto* notice = std::get_if<Notice>(&state);
  return notice != nullptr && notice->diagnosis ? &*notice->diagnosis : nullptr;
}

const Envelope* Record::envelope() const {
  return envelope_in(body);
}

Envelope* Record::envelope() {
  return envelope_in(body);
}

bool Record::is_presence() const {
  const auto* status = std::get_if<Status>(&body);
  return status != nullptr && status->link() != nullptr && *status->link() != LinkState::overloaded;
}

std::string to_string(const std::vector<Reason>& reasons) {
  std::string text;
  for (const auto& [inputs, cause] : reasons) {
    text.append(text.empty() ? "" : "; ").append(inputs.empty() ? "" : inputs + ": ").append(cause);
  }
  return text;
}

std::optional<RecordKind> find_record_kind(std::string_view text) {
  const auto* found = std::ranges::find(kind_names, text);
  if (found == kind_names.end()) {
    return std::nullopt;
  }
  return static_cast<RecordKind>(found - kind_names.begin());
}

}  // namespace app
