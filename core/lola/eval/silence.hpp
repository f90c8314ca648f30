#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/eval/state.hpp"

namespace lola::eval {

/// Finds out when the deadlines of a long silence can only repeat themselves, so that a gap of
/// years in a trace need not take minutes.
///
/// They can if no stream has changed, and nothing has occurred, for as long as a change could take
/// to pass through every window and offset in turn. The clocks then leave out whole multiples of
/// their common period, and nothing in the state can tell.
class Silence {
 public:
  /// Once the state has all its clocks.
  Silence(const Spec& spec, const MonitorOptions& options, State& state);

  /// An event ends it.
  void interrupt() {
    deadlines_ = 0;
    next_watch_ = first_watch;
    watched_since_.reset();
  }
  /// Call after each deadline, with the time that is left of the silence. Returns how much of it
  /// to skip.
  Time after_deadline(Time left) {
    return ++deadlines_ < next_watch_ || !period_ ? Time() : watch(left);
  }

 private:
  /// Watching is slower than evaluating, so short silences are left alone.
  static constexpr std::uint64_t first_watch = 10'000;

  Time watch(Time left);
  void snapshot(std::vector<Slot>& slots) const;

  State& state_;
  /// Nothing if skipping could be noticed.
  std::optional<Time> period_;
  Time settling_{};

  std::uint64_t deadlines_ = 0;
  std::uint64_t next_watch_ = first_watch;
  std::optional<Time> watched_since_;
  std::vector<Slot> watched_;
  std::vector<Slot> latest_;
};

}  // namespace lola::eval
