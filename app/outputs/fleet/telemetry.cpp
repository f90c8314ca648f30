#include "app/outputs/fleet/telemetry.hpp"

#include <utility>

#include "app/records/json_text.hpp"
#include "app/records/lines.hpp"

namespace app::fleet {

void Telemetry::describe(const Inventory& inventory) {
  inputs_.clear();
  for (const Inventory::Input& input : inventory.inputs) {
    inputs_.insert(input.name);
  }
}

std::optional<Snapshot> Telemetry::accept(const Record& record) {
  if (record.is_presence()) {
    // No further value may come to close the period, and the last of a drive are worth having.
    period_start_.reset();
    return close();
  }
  const auto* update = std::get_if<Update>(&record.body);
  if (update == nullptr || !inputs_.contains(update->stream)) {
    return std::nullopt;
  }
  std::optional<Snapshot> closed;
  if (!period_start_) {
    period_start_ = record.t;
  } else if (is_due(record.t)) {
    closed = close();
    *period_start_ += (record.t - *period_start_) / period_ * period_;
  }
  open_.t = record.t;
  open_.values.insert_or_assign(update->stream, update->value);
  return closed;
}

std::optional<Snapshot> Telemetry::close() {
  if (open_.values.empty()) {
    return std::nullopt;
  }
  return std::exchange(open_, {});
}

std::string to_json(const Snapshot& snapshot, const Envelope& envelope) {
  std::string out = R"({"type":"telemetry","t":)";
  json::append_seconds(out, snapshot.t);
  out += R"(,"schema":)" + std::to_string(record_schema);
  json::append_string(out += R"(,"id":)", envelope.id);
  json::append_wall_time(out += R"(,"time":)", envelope.time);
  json::append_string(out += R"(,"vehicle":)", envelope.vehicle);
  out += R"(,"values":{)";
  const char* separator = "";
  for (const auto& [input, value] : snapshot.values) {
    json::append_string(out += std::exchange(separator, ","), input);
    json::append_value(out += ':', value);
  }
  return out + "}}";
}

}  // namespace app::fleet
