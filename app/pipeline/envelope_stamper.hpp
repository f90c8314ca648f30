#pragma once

#include <functional>

#include "app/records/record.hpp"

namespace app {

/// Fills in the envelope of each alert, status and trip, and passes every record on. One that names
/// its vehicle already keeps it.
class EnvelopeStamper : public Sink {
 public:
  struct Options {
    /// Sets this run's ids apart from those of every other.
    std::uint64_t run = 0;
    std::string vehicle;
    /// Labels a time of the run.
    std::function<WallTime(Time)> wall_time;
    /// Holds records back until the car has told its VIN or has failed to answer.
    bool await_vin = false;
  };

  EnvelopeStamper(Sink& next, Options options) : next_(next), options_(std::move(options)) {}

  RecordKinds wanted() const override { return next_.wanted(); }
  void publish(const Record& record) override;

  /// Gives a trip of this run its id and its date.
  void date(Trip& trip, Time now) const;
  void set_vehicle(std::string vehicle) { options_.vehicle = std::move(vehicle); }

 private:
  void forward(const Record& record);

  Sink& next_;
  Options options_;
  std::uint64_t stamped_ = 0;
  std::vector<Record> held_;
};

/// For Options::run: different every time.
std::uint64_t random_run();

}  // namespace app
