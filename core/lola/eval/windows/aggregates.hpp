#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <string>

#include "core/lola/analysis/expression.hpp"
#include "core/lola/eval/state/cycle.hpp"
#include "core/lola/eval/values/arithmetic.hpp"
#include "core/lola/eval/values/decimal.hpp"
#include "core/lola/eval/values/shape.hpp"
#include "core/lola/eval/windows/reading.hpp"

/// The aggregations that can be put together from those of parts. Each has a `State`, `lift` to
/// make that of one sample, `merge` for an older and a newer run of samples, and `read`.
///
/// Nothing is ever subtracted, so a sample leaves no trace once it is out of the window, however
/// large or infinite it was.
namespace lola::eval::aggregates {

/// A run of samples. The state means nothing if there are none.
template <class State>
struct Run {
  std::uint64_t count = 0;
  State state{};
};

template <class Aggregate>
using RunOf = Run<typename Aggregate::State>;

template <class Aggregate>
RunOf<Aggregate> join(const Aggregate& aggregate, const RunOf<Aggregate>& older,
                      const RunOf<Aggregate>& newer) {
  if (older.count == 0 || newer.count == 0) {
    return older.count == 0 ? newer : older;
  }
  return {older.count + newer.count, aggregate.merge(older, newer)};
}

/// The base of those whose state is one number like the samples.
template <class Number>
struct OfNumbers {
  using State = Number;
  State lift(const Cell* sample, Time) const { return sample->as<Number>(); }
};

/// Also counts the trues among Bools.
template <class Number>
struct Total : OfNumbers<Number> {
  Aggregation kind{};

  Number merge(const Run<Number>& older, const Run<Number>& newer) const {
    return arithmetic::add(older.state, newer.state);
  }
  Reading read(const Run<Number>& run) const {
    if (kind == Aggregation::count) {
      return Reading::of(run.count);
    }
    if (run.count == 0) {
      return kind == Aggregation::sum ? Reading::of(Number{}) : Reading{};
    }
    if (kind == Aggregation::true_ratio) {
      return Reading::of(static_cast<double>(run.state) / static_cast<double>(run.count));
    }
    return Reading::of(kind == Aggregation::sum ? run.state
                                                : run.state / static_cast<Number>(run.count));
  }
};

struct DecimalTotal : OfNumbers<double> {
  Aggregation kind{};

  double merge(const Run<double>& older, const Run<double>& newer) const {
    return decimal::add(older.state, newer.state);
  }
  Reading read(const Run<double>& run) const {
    if (run.count == 0) {
      return kind == Aggregation::sum ? Reading::of(0.0) : Reading{};
    }
    const auto count = static_cast<double>(run.count);
    return Reading::of(kind == Aggregation::sum ? run.state : decimal::divide(run.state, count));
  }
};

/// Those that pick one sample. `forall` is the least of Bools, and `exists` the greatest.
template <class Number>
struct Pick : OfNumbers<Number> {
  Aggregation kind{};

  Number merge(const Run<Number>& older, const Run<Number>& newer) const {
    if (kind == Aggregation::last) {
      return newer.state;
    }
    const bool least = kind == Aggregation::min || kind == Aggregation::forall;
    return least ? std::min(older.state, newer.state) : std::max(older.state, newer.state);
  }
  Reading read(const Run<Number>& run) const {
    if (run.count != 0) {
      return Reading::of(run.state);
    }
    const bool logical = kind == Aggregation::forall || kind == Aggregation::exists;
    return logical ? Reading::of(kind == Aggregation::forall) : Reading{};
  }
};

/// `min` or `max` of texts. It borrows them, so it suits only instances, which keep theirs.
struct PickText {
  using State = const std::string*;

  Aggregation kind{};

  State lift(const Cell* sample, Time) const { return &sample->text(); }
  State merge(const Run<State>& older, const Run<State>& newer) const {
    const bool older_is_less = *older.state < *newer.state;
    return older_is_less == (kind == Aggregation::min) ? older.state : newer.state;
  }
  Reading read(const Run<State>& run) const {
    return run.count != 0 ? Reading::of(run.state) : Reading{};
  }
};

/// The trapezoids between consecutive samples.
struct Integral {
  struct Point {
    Time time{};
    double value = 0;
  };
  struct State {
    Point first;
    Point last;
    double area = 0;
  };

  CellKind sample_kind{};

  State lift(const Cell* sample, Time time) const {
    const Point point{time, to_real(sample_kind, *sample)};
    return {point, point};
  }
  State merge(const Run<State>& older, const Run<State>& newer) const {
    const Point& from = older.state.last;
    const Point& to = newer.state.first;
    const double between = (from.value + to.value) / 2 * base::to_seconds(to.time - from.time);
    return {older.state.first, newer.state.last, older.state.area + between + newer.state.area};
  }
  Reading read(const Run<State>& run) const {
    return Reading::of(run.count == 0 ? 0.0 : run.state.area);
  }
};

/// Covariance, and variance as that of a number with itself. Sums of products are taken about the
/// means, which keeps a small spread accurate beside a large mean.
struct Moments {
  struct State {
    double mean_x = 0;
    double mean_y = 0;
    double products = 0;
  };

  Aggregation kind{};
  CellKind x_kind{};
  CellKind y_kind{};

  State lift(const Cell* sample, Time) const {
    const double x = to_real(x_kind, *sample);
    const double y = to_real(y_kind, sample[kind == Aggregation::covariance ? 1 : 0]);
    const bool has_spread = std::isfinite(x) && std::isfinite(y);
    return {x, y, has_spread ? 0 : std::numeric_limits<double>::quiet_NaN()};
  }
  State merge(const Run<State>& older, const Run<State>& newer) const {
    const double share =
        static_cast<double>(newer.count) / static_cast<double>(older.count + newer.count);
    const double dx = newer.state.mean_x - older.state.mean_x;
    const double dy = newer.state.mean_y - older.state.mean_y;
    const double between = dx * dy * share * static_cast<double>(older.count);
    return {older.state.mean_x + dx * share, older.state.mean_y + dy * share,
            older.state.products + newer.state.products + between};
  }
  Reading read(const Run<State>& run) const {
    if (run.count == 0) {
      return kind == Aggregation::covariance ? Reading{} : Reading::of(0.0);
    }
    const double moment = run.state.products / static_cast<double>(run.count);
    return Reading::of(kind == Aggregation::standard_deviation ? std::sqrt(moment) : moment);
  }
};

/// Calls `action` with the aggregate for samples of that type. Not for a percentile.
template <class Action>
auto with_aggregate(Aggregation kind, const Type& sample, Action action) {
  if (kind == Aggregation::count) {
    return action(Total<std::uint64_t>{.kind = kind});
  }
  const Shape shape = shape_of(sample);
  switch (kind) {
    case Aggregation::sum:
    case Aggregation::average:
    case Aggregation::true_ratio:
      if (sample.is_fixed()) {
        return action(DecimalTotal{.kind = kind});
      }
      return with_number_type(
          shape.front(), [&]<class Number>(Number) { return action(Total<Number>{.kind = kind}); });
    case Aggregation::integral:
      return action(Integral{shape.front()});
    case Aggregation::variance:
    case Aggregation::standard_deviation:
    case Aggregation::covariance:
      return action(Moments{kind, shape.front(), shape.back()});
    default:
      if (shape.front() == CellKind::text) {
        return action(PickText{kind});
      }
      return with_number_type(
          shape.front(), [&]<class Number>(Number) { return action(Pick<Number>{.kind = kind}); });
  }
}

}  // namespace lola::eval::aggregates
