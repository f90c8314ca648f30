#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "app/pipeline/alerts/alert_engine.hpp"
#include "app/pipeline/alerts/latest_position.hpp"
#include "app/pipeline/trips/blind_time.hpp"
#include "app/pipeline/trips/trip_totals.hpp"

namespace app::trips {

/// Cuts the events of a run or a trace into trips, and publishes each at its end. Times are the
/// run's.
class TripLog {
 public:
  /// The references must outlive it; the rules only until they are replaced.
  TripLog(const Rules& rules, const Findings& findings, Sink& sink);

  /// The trip goes on under other rules.
  void replace_rules(const Rules& rules);
  /// For a trace that has nothing of the car, where a receiver's values must mark the trips.
  void go_by_position() { goes_by_position_ = true; }

  /// Call before the event is judged.
  void note(Time now, const lola::Event& event);
  /// When silence would end the trip.
  Time deadline() const { return open_ ? open_->latest + host::trip_pause : base::never; }
  void end(Time now, Trip::Ending ending);
  /// As it would be reported if it ended now.
  std::optional<Trip> open_trip() const;

 private:
  struct OpenTrip {
    /// With the blind time under earlier rules.
    Trip so_far;
    Time latest{};
    TripTotals totals;
    std::map<std::string, std::uint64_t> raised_before;
  };

  /// What it follows of one set of rules.
  struct Watch {
    explicit Watch(const Rules& rules);

    BlindTime blind;
    LatestPosition position;
    /// As lola::Event::present(): the inputs that are neither the host's nor the receiver's.
    std::vector<std::uint64_t> of_the_car;
    std::vector<std::pair<lola::InputId, std::optional<double> Readings::*>> gauges;
  };

  bool is_reading(const lola::Event& event) const;
  void add_reading(Time now, const lola::Event& event);

  const Findings& findings_;
  Sink& sink_;
  Watch watch_;
  std::optional<OpenTrip> open_;
  bool goes_by_position_ = false;
};

/// Whether the input is neither the host's nor the receiver's.
bool is_of_the_car(const Rules& rules, lola::InputId input);

}  // namespace app::trips
