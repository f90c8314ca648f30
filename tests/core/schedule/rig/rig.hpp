#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/lola/eval/monitor.hpp"
#include "core/schedule/scheduler.hpp"

namespace schedule::test {

/// Throws std::runtime_error with the rendered diagnostics.
Plan plan_of(const std::string& spec);

/// A channel for each input, all of one group.
Supply supply_for(const Plan& plan, double budget, std::size_t channels_per_request = 1);

/// An input's value at a time in seconds. Nothing makes the reading fail.
using World = std::function<std::optional<lola::Value>(const std::string& input, double time)>;

/// A world of real numbers. The inputs that are not named stay at 0.
World world_of(std::map<std::string, std::function<double(double)>> signals);

/// A scheduler and a monitor on an ideal link, in virtual time.
class Rig : private lola::Observer {
 public:
  struct WordedRequest {
    std::vector<ChannelIndex> channels;
    /// As in a request record.
    std::string reason;
  };
  struct Step {
    double time = 0;
    std::vector<WordedRequest> requests;
    /// The inputs that the event held.
    std::map<std::string, lola::Value> read;
  };

  /// The plan must outlive it.
  Rig(const Plan& plan, Policy policy, Supply supply, World world);

  void run_until(double time);

  /// The times at which the input was read.
  std::vector<double> readings(const std::string& input, double from = 0) const;
  /// The longest time without a reading, from `from` to the last step.
  double longest_gap(const std::string& input, double from = 0) const;
  std::size_t count(Notice::Kind kind) const;

  /// How long each request keeps the link busy, in seconds.
  double latency = 0;
  Scheduler scheduler;
  lola::Monitor monitor;
  std::vector<Step> steps;
  std::vector<Notice> notices;
  /// By trigger.
  std::vector<std::vector<double>> firings;
  /// The CPU time spent in the scheduler for each step, in seconds.
  std::vector<double> decision_times;

 private:
  void step();
  void fired(Time time, std::size_t trigger, lola::Params, std::string_view) override;

  const Plan& plan_;
  Supply supply_;
  World world_;
  lola::Event event_;
};

}  // namespace schedule::test
