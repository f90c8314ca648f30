#pragma once

#include "obd/protocol/vehicle/candidates.hpp"
#include "obd/protocol/vehicle/signal_values.hpp"

namespace obd {

/// The reads behind a computed signal, which follow each other as one turn.
///
/// Cell voltages sag and recover with the load, so values from different turns are never mixed. Of
/// an array that is too long for one turn, each turn reads the lowest and the highest member so far
/// and the next few in line, and any of those that lies beyond takes over.
class Sweep {
 public:
  /// An array with more reads than this is taken in parts, and so many go into each part.
  static constexpr std::size_t most_reads_at_once = 8;
  static constexpr std::size_t reads_in_line = 4;

  /// The signals that it points to must outlive it.
  explicit Sweep(const Location& location);

  /// Whether it reads just what that one needs, and so can give its values too.
  bool serves(const Location& location) const;
  std::size_t requests_per_turn() const;
  /// The time from a request to its reply, on average.
  Time latency() const;

  void begin_turn();
  const Parameter& next() const { return reads_[turn_[done_]]; }
  /// Takes the reply for next(). True if the turn is over.
  bool accept(ByteView data);
  /// At the end of a turn.
  std::optional<double> value_of(const Signal& computed) const {
    return members_.value_of(computed);
  }

 private:
  bool is_partial() const { return is_extreme_ && reads_.size() > most_reads_at_once; }
  std::vector<std::size_t> reads_to_repeat() const;

  bool is_extreme_;
  Time latencies_{};
  std::vector<Parameter> reads_;
  /// Those count that were read in the latest turn.
  PartValues members_;
  /// By member: a position in `reads_`.
  std::vector<std::size_t> read_of_;
  std::vector<std::size_t> turn_{0};
  std::size_t done_ = 0;
  std::size_t next_in_line_ = 0;
};

}  // namespace obd
