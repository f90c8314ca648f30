#pragma once

#include <deque>
#include <string>
#include <vector>

#include "app/records/record.hpp"
#include "app/samples/samples.hpp"
#include "calendar.hpp"
#include "core/lola/eval/event.hpp"
#include "obd/sim/car/request_counter.hpp"

namespace soak {

using Time = std::chrono::nanoseconds;

/// RTLola cuts a period to whole nanoseconds, so this rule's lacks a third of one.
inline constexpr Time clock_period{33'333'333'333};
inline constexpr std::string_view clock_rule = "trigger @0.03Hz true \"tick\"";

struct Figures {
  std::uint64_t samples = 0;
  /// Not among the values that the car sent since the signal's previous sample.
  std::uint64_t false_samples = 0;
  /// From a value leaving its ECU to the time that the rules see on it.
  Time longest_lag{};
  std::uint64_t request_records = 0;
  std::uint64_t sent_while_asleep = 0;
  std::uint64_t sleeps = 0;
  std::uint64_t alerts = 0;
  std::uint64_t ticks = 0;
  Time worst_tick_error{};
  std::uint64_t steps_back = 0;
  /// Within a trip, the longest time without a sample from the car.
  Time longest_blindness{};
  /// Within one parking.
  std::uint64_t most_requests_parked = 0;
};

/// Holds what the monitor says against what the simulated car did. It describes the first few
/// findings on stderr.
class Audit : public app::Sink {
 public:
  Audit(const app::WantedSignals& wanted, const Calendar& calendar);

  void car_got_request(Time time);
  void car_sent(Time time, const obd::Signal& signal, double value);
  void rules_got(const app::Samples& samples);
  app::RecordKinds wanted() const override;
  void publish(const app::Record& record) override;
  void finish(Time end);

  const Figures& figures() const { return figures_; }
  const obd::sim::RequestCounter& bus() const { return bus_; }

 private:
  struct Sent {
    Time time{};
    double value{};
  };

  void check_sample(app::SignalId signal, double value, Time time);
  void end_blindness(Time time);
  void change_state(Time time, app::LinkState state);
  void note(Time time, std::string_view finding);

  const app::WantedSignals& wanted_;
  const Calendar& calendar_;
  Figures figures_;
  obd::sim::RequestCounter bus_;
  /// By input.
  std::vector<std::deque<Sent>> sent_;
  Time last_record_{};
  Time last_sample_{};
  std::size_t trip_ = 0;
  std::uint64_t requests_this_parking_ = 0;
  bool asleep_ = false;
  /// Judged once the next status says when the sleep ended.
  std::vector<Time> requests_since_asleep_;
  unsigned notes_ = 0;
};

}  // namespace soak
