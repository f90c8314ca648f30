#include "calendar.hpp"

#include <random>

namespace soak {
namespace {

using namespace std::chrono_literals;
using obd::sim::Fault;
using obd::sim::Period;
using obd::sim::Time;

class Planner {
 public:
  explicit Planner(std::uint64_t seed) : dice_(seed) {
    for (const obd::sim::FaultInfo& info : obd::sim::fault_table()) {
      // A hung adapter needs a hand to unplug it, and a touchy car's lamp never goes out.
      const bool lasts = info.fault == Fault::try_hangs || info.fault == Fault::touchy;
      if (!info.permanent && !lasts && info.fault != Fault::ignition_off) {
        passing_.push_back(info.fault);
      }
    }
  }

  Calendar plan(Time length) && {
    Period trip{.from = 0s, .until = 1h};
    while (trip.until < length) {
      calendar_.trips.push_back(trip);
      add_faults(trip, 6min);
      // An errand, a working day or a night.
      const Time stay = dice_() % 3 == 0 ? between(2min, 30min) : between(4h, 14h);
      const Period parking{.from = trip.until, .until = trip.until + stay};
      add_faults(parking, 4h);
      trip = {.from = parking.until, .until = parking.until + between(10min, 1h)};
      calendar_.faults.add(Fault::ignition_off,
                           trip.until < length ? parking : Period{.from = parking.from});
    }
    return std::move(calendar_);
  }

 private:
  Time between(Time least, Time most) {
    return least + Time(dice_() % static_cast<std::uint64_t>((most - least).count()));
  }

  /// They may overlap each other, and the end of the period.
  void add_faults(Period period, Time longest_calm) {
    for (Time start = period.from + between(0s, longest_calm); start < period.until;
         start += between(0s, longest_calm)) {
      const Fault fault = passing_.at(static_cast<std::size_t>(dice_() % passing_.size()));
      calendar_.faults.add(fault, {.from = start, .until = start + between(500ms, 1min)});
      ++calendar_.fault_episodes;
    }
  }

  std::mt19937_64 dice_;
  std::vector<Fault> passing_;
  Calendar calendar_;
};

}  // namespace

Calendar make_calendar(Time length, std::uint64_t seed) {
  return Planner(seed).plan(length);
}

}  // namespace soak
