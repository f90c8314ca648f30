#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "core/lola/analysis/expression.hpp"
#include "core/lola/eval/event.hpp"
#include "core/lola/eval/values/cell.hpp"
#include "core/lola/eval/windows/reading.hpp"

namespace lola::eval {

/// How far a window has come: nanoseconds for a sliding one, samples for a discrete one.
using Progress = std::int64_t;

/// Aggregates samples that leave in the order they came. The cost of a sample is constant on
/// average, whatever the queue's length; for a percentile it is at worst logarithmic.
class SampleQueue {
 public:
  virtual ~SampleQueue() = default;

  /// Samples with one `expiry` make a bucket. It is positive, and never less than the last one.
  virtual void add(const Cell* sample, Time time, Progress expiry) = 0;
  /// Drops the samples whose expiry is not after `now`.
  virtual void expire(Progress now) = 0;
  virtual Reading read() = 0;
  virtual void clear() = 0;
  /// The other was made for the same aggregator and type.
  virtual void assign(const SampleQueue& other) = 0;
  virtual bool empty() const = 0;

  /// Room is counted in buckets, but for a percentile in samples.
  virtual void reserve(std::size_t room) = 0;
  /// The most that it takes while it needs no more room than that.
  virtual std::size_t bytes(std::size_t room) const = 0;
};

std::unique_ptr<SampleQueue> make_sample_queue(Aggregator aggregator, const Type& sample);

}  // namespace lola::eval
