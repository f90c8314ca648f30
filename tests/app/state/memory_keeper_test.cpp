#include "app/state/memory_keeper.hpp"

#include "stored_run.hpp"
#include "tests/support/catch.hpp"

namespace app::state {
namespace {

using namespace std::chrono_literals;
using enum AlertState;

Texts raisers(const Memory& memory) {
  Texts ids;
  for (const Memory::OpenAlert& open : memory.alerts) {
    ids.push_back(open.vehicle);
  }
  return ids;
}

TEST_CASE("each vehicle has its own streams and alerts") {
  MemoryKeeper keeper;
  keeper.keep("van", with_km(7));
  keeper.note(alert(raised, "van"), 10s);
  CHECK(keeper.recall("bus", 20s).empty());

  keeper.keep("bus", with_km(1));
  keeper.note(alert(raised, "bus"), 20s);
  keeper.note(alert(cleared, "bus"), 30s);
  CHECK(keeper.recall("bus", 40s).alerts.empty());
  const Memory van = keeper.recall("van", 40s);
  CHECK(van.streams == with_km(7).streams);
  CHECK(van.alerts.at(0).age == 30s);
}

TEST_CASE("a value that stays the same is no change") {
  MemoryKeeper keeper;
  CHECK(keeper.keep("van", with_km(7)));
  CHECK_FALSE(keeper.keep("van", with_km(7)));
  CHECK_FALSE(keeper.keep("bus", {}));
  CHECK(keeper.memories().vehicles.size() == 1);
}

TEST_CASE("an alert from before the VIN moves to its vehicle, and clears under its own id") {
  MemoryKeeper keeper;
  keeper.keep("unknown", with_km(7));
  keeper.note(alert(raised, "unknown"), 0s);
  CHECK(keeper.memories().last_vehicle.empty());

  keeper.name_vehicle("van");
  CHECK(keeper.recall("unknown", 0s).empty());
  CHECK(keeper.recall("van", 0s).streams == with_km(7).streams);
  CHECK(raisers(keeper.recall("van", 0s)) == Texts{"unknown"});

  CHECK(keeper.note(alert(cleared, "unknown"), 0s));
  CHECK(keeper.recall("van", 0s).alerts.empty());
  CHECK(keeper.memories().last_vehicle == "van");
}

TEST_CASE("of two vehicles with the same alert from before the VIN, the present one's clears") {
  MemoryKeeper keeper;
  for (const char* vehicle : {"van", "bus"}) {
    keeper.note(alert(raised, "unknown"), 0s);
    keeper.name_vehicle(vehicle);
  }
  keeper.recall("van", 0s);
  keeper.note(alert(cleared, "unknown"), 0s);
  CHECK(keeper.recall("van", 0s).alerts.empty());
  CHECK(raisers(keeper.recall("bus", 0s)) == Texts{"unknown"});
}

TEST_CASE("what ends under an earlier id does not change which vehicle is there") {
  MemoryKeeper keeper;
  keeper.keep("van", {.trips = {{.id = "trip"}}});
  keeper.note(alert(raised, "van"), 0s);
  keeper.note({.body = Status{.envelope = {.vehicle = "bus"}}}, 0s);
  keeper.note(alert(cleared, "van"), 0s);
  keeper.note({.body = Trip{.envelope = {.vehicle = "van"}, .id = "trip"}}, 0s);
  CHECK(keeper.memories().last_vehicle == "bus");
  CHECK(keeper.recall("van", 0s).alerts.empty());
  CHECK(keeper.recall("van", 0s).trips.empty());
}

TEST_CASE("one vehicle too many costs the memory of the one that was seen longest ago") {
  MemoryKeeper keeper;
  for (std::size_t number = 0; number < max_vehicles; ++number) {
    keeper.keep(std::to_string(number), with_km(1));
  }
  CHECK(keeper.take_forgotten().empty());
  keeper.recall("0", 0s);
  keeper.keep("new", with_km(1));
  CHECK(keeper.take_forgotten() == Texts{"1"});
  CHECK(keeper.recall("1", 0s).empty());
  CHECK_FALSE(keeper.recall("0", 0s).empty());
}

}  // namespace
}  // namespace app::state
