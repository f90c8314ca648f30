#pragma once

#include <optional>
#include <vector>

#include "app/pipeline/program.hpp"
#include "app/samples/samples.hpp"

namespace app {

/// The host's signals that the rules read, and that their source does not give itself.
class HostValues {
 public:
  /// All that they are made from, at one instant.
  struct Situation {
    const Dating& dating;
    std::optional<bool> parked;
    std::optional<Time> trip_time;
    std::optional<double> trip_distance;
  };

  explicit HostValues(const Program& program);

  bool empty() const { return supplied_.empty(); }
  /// Whether any of them changes while the car is silent.
  bool needs_ticks() const { return needs_ticks_; }
  /// The source has values of its own for it.
  void leave_to_source(SignalId signal);

  /// Adds those that are known, and returns those that lack the calendar.
  std::vector<SignalId> add_to(Samples& samples, const Situation& situation);
  void remove_from(Samples& samples) const;

 private:
  struct Supplied {
    SignalId signal{};
    obd::HostValue::Kind kind{};
  };

  void review_ticks();

  std::vector<Supplied> supplied_;
  bool needs_ticks_ = false;
};

}  // namespace app
