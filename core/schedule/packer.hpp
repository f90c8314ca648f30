#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/schedule/plan/plan.hpp"
#include "core/schedule/supply.hpp"

namespace schedule {

/// The channels that one alternative of a task needs.
using ChannelSet = std::vector<ChannelIndex>;

/// What one cycle can hold, and how long it takes.
struct Bandwidth {
  Bandwidth(const Plan& plan, const Supply& supply);

  /// From the start of a cycle of that many requests to the start of the next.
  Time cycle_time(std::size_t request_count) const;

  Time request_time;
  /// Zero if the spec gives no frequency.
  Time period;
  std::size_t requests;
  std::size_t channels;
};

/// Fills one cycle's requests. The first option always goes in, even if it is too large: a cycle
/// that runs late is better than a rule that is never evaluated.
class Packer {
 public:
  /// Both must outlive it.
  Packer(const Supply& supply, const Bandwidth& bandwidth);

  void clear();
  /// Adds all of the channels or, if they do not fit, none.
  bool add(std::span<const ChannelIndex> option);
  /// Takes back the last successful add().
  void undo();

  /// Whether no further channel can fit.
  bool is_full() const;
  /// How many of the channels are not in the cycle yet.
  std::size_t missing(std::span<const ChannelIndex> option) const;

  /// In the order in which they were added.
  std::span<const ChannelIndex> channels() const { return placed_; }
  std::optional<std::size_t> request_of(ChannelIndex channel) const { return request_of_[channel]; }
  std::size_t request_count() const { return requests_.size(); }
  /// The frames of all replies together.
  std::size_t frames() const;
  /// From the start of this cycle to the start of the next.
  Time cycle_time() const;

 private:
  struct OpenRequest {
    std::size_t group = 0;
    std::size_t free = 0;
    std::size_t channels = 0;
    std::size_t reply_bytes = 0;
  };

  void place(ChannelIndex channel);

  const Supply& supply_;
  const Bandwidth& bandwidth_;
  std::size_t request_limit_;
  std::vector<OpenRequest> requests_;
  std::vector<ChannelIndex> placed_;
  std::size_t placed_before_ = 0;
  std::vector<std::optional<std::size_t>> request_of_;
};

}  // namespace schedule
