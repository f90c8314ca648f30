#include "app/state/memory_keeper.hpp"

#include <algorithm>

namespace app::state {
namespace {

bool is_same_instance(const Memory::OpenAlert& open, const Alert& alert) {
  return open.rule == alert.rule && open.params == alert.params;
}

bool forget_trip(Memory& memory, const std::string& id) {
  return std::erase_if(memory.trips, [&](const Trip& trip) { return trip.id == id; }) > 0;
}

}  // namespace

Memory MemoryKeeper::recall(const std::string& vehicle, Time now) {
  const Memory* found = find(vehicle);
  Memory memory = found != nullptr ? *found : Memory{};
  memory.age_alerts(now);
  return memory;
}

bool MemoryKeeper::keep(const std::string& vehicle, const Memory& news) {
  if (news.streams.empty() && news.trips.empty()) {
    return false;
  }
  Memory& memory = find_or_add(vehicle);
  const std::vector<Memory::Stream> before = memory.streams;
  memory.update_streams(news.streams);
  for (const Trip& trip : news.trips) {
    forget_trip(memory, trip.id);
    memory.trips.push_back(trip);
  }
  return before != memory.streams || !news.trips.empty();
}

bool MemoryKeeper::note(const Record& record, Time now) {
  bool has_changed = false;
  if (const std::string* vehicle = present_vehicle(record);
      vehicle != nullptr && *vehicle != unknown_vehicle) {
    has_changed = std::exchange(memories_.last_vehicle, *vehicle) != *vehicle;
  }
  if (const auto* trip = std::get_if<Trip>(&record.body)) {
    // Its id is unique, and it may have begun before the vehicle told its VIN.
    for (auto& [vehicle, memory] : memories_.vehicles) {
      has_changed = forget_trip(memory, trip->id) || has_changed;
    }
  }
  const auto* alert = std::get_if<Alert>(&record.body);
  if (alert == nullptr || alert->state == AlertState::cleared) {
    return alert == nullptr ? has_changed : clear(*alert);
  }
  std::vector<Memory::OpenAlert>& alerts = find_or_add(alert->envelope.vehicle).alerts;
  std::erase_if(alerts, [&](const auto& open) { return is_same_instance(open, *alert); });
  alerts.push_back(
      {alert->rule, alert->message, alert->severity, alert->params, -now, alert->envelope.vehicle});
  return true;
}

/// An alert of the unknown vehicle may have moved into any memory, and several may hold the same.
/// The one that clears is that of the vehicle that was seen last.
bool MemoryKeeper::clear(const Alert& alert) {
  const std::string& id = alert.envelope.vehicle;
  return std::ranges::any_of(memories_.vehicles, [&](Memories::Entry& entry) {
    const auto is_cleared = [&](const Memory::OpenAlert& open) {
      return is_same_instance(open, alert) && (open.vehicle == id || entry.vehicle == id);
    };
    return std::erase_if(entry.memory.alerts, is_cleared) > 0;
  });
}

void MemoryKeeper::name_vehicle(const std::string& vehicle) {
  memories_.last_vehicle = vehicle;
  if (find(unknown_vehicle) != nullptr) {
    // What is there under the name holds no alerts or streams, but it may hold a trip.
    const Memory named = recall(vehicle, {});
    std::erase_if(memories_.vehicles, [&](const auto& entry) { return entry.vehicle == vehicle; });
    memories_.vehicles.front().vehicle = vehicle;
    keep(vehicle, {.trips = named.trips});
  }
}

Memory* MemoryKeeper::find(std::string_view vehicle) {
  std::vector<Memories::Entry>& vehicles = memories_.vehicles;
  const auto found = std::ranges::find(vehicles, vehicle, &Memories::Entry::vehicle);
  if (found == vehicles.end()) {
    return nullptr;
  }
  std::rotate(vehicles.begin(), found, found + 1);
  return &vehicles.front().memory;
}

Memory& MemoryKeeper::find_or_add(const std::string& vehicle) {
  std::vector<Memories::Entry>& vehicles = memories_.vehicles;
  if (find(vehicle) == nullptr) {
    vehicles.insert(vehicles.begin(), {vehicle, {}});
  }
  for (; vehicles.size() > max_vehicles; vehicles.pop_back()) {
    forgotten_.push_back(vehicles.back().vehicle);
  }
  return vehicles.front().memory;
}

}  // namespace app::state
