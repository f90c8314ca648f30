#include "core/schedule/margin/propagate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace schedule {
namespace {

using Kind = Node::Kind;

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// At this many spreads, an error is a quarter as likely as at none.
constexpr double reach = 4;

/// Also turns NaN into the unknown spread.
double limited(double spread) {
  return spread < unknown_spread ? spread : unknown_spread;
}

NodeEstimate number(double seen, double expected, double from_first, double from_second,
                    double from_third = 0) {
  const std::array parts{limited(from_first), limited(from_second), limited(from_third)};
  const double spread = parts[0] + parts[1] + parts[2];
  const double scale = spread > std::numeric_limits<double>::min() ? 1 / spread : 0;
  return {{seen, expected, limited(spread)},
          {parts[0] * scale, parts[1] * scale, parts[2] * scale}};
}

/// The chance of an error above `distance`. It falls only as 1 / distance², since signals do move
/// far beyond their usual change.
double chance_beyond(double distance, double spread) {
  if (!std::isfinite(distance) || distance == 0) {
    return spread > 0 ? 0.5 : 0;
  }
  const double nearness = reach * spread / (reach * spread + std::abs(distance));
  const double tail = 0.5 * nearness * nearness;
  return distance > 0 ? tail : 1 - tail;
}

double chance_true(const Estimate& truth) {
  return std::isnan(truth.expected) ? 0.5 : truth.expected;
}

NodeEstimate product(const Estimate& a, const Estimate& b) {
  const double together = a.spread * b.spread / 2;
  const auto part = [&](const Estimate& moving, const Estimate& other) {
    return moving.spread > 0 ? moving.spread * std::abs(other.expected) + together : 0;
  };
  return number(a.seen * b.seen, a.expected * b.expected, part(a, b), part(b, a));
}

/// The operand that loses counts as far as it might overtake the other.
NodeEstimate extreme(bool is_minimum, const Estimate& a, const Estimate& b) {
  const auto wins = [&](double x, double y) {
    return is_minimum ? x <= y : x >= y;
  };
  const double gap = std::abs(a.expected - b.expected);
  const auto losing = [&](double spread) {
    return spread * 2 * chance_beyond(gap, spread);
  };
  const double seen = wins(a.seen, b.seen) ? a.seen : b.seen;
  return wins(a.expected, b.expected) ? number(seen, a.expected, a.spread, losing(b.spread))
                                      : number(seen, b.expected, losing(a.spread), b.spread);
}

/// Tries one spread to either side, which also works at a kink and at the edge of a domain.
NodeEstimate probe(double (*function)(double, double), const Estimate& a, const Estimate& b) {
  const double expected = function(a.expected, b.expected);
  const auto effect = [&](double step_a, double step_b) {
    if (step_a == 0 && step_b == 0) {
      return 0.0;
    }
    return std::fmax(std::abs(function(a.expected + step_a, b.expected + step_b) - expected),
                     std::abs(function(a.expected - step_a, b.expected - step_b) - expected));
  };
  // A step function may be flat within one spread; its operand must not seem certain for that.
  const double from_a = effect(a.spread, 0);
  return number(function(a.seen, b.seen), expected, from_a == 0 ? a.spread : from_a,
                effect(0, b.spread));
}

double chosen(const Estimate& test, const Estimate& yes, const Estimate& no) {
  if (std::isnan(test.seen)) {
    return no_value;
  }
  return test.seen != 0 ? yes.seen : no.seen;
}

NodeEstimate choose_number(const Estimate& test, const Estimate& yes, const Estimate& no) {
  const double chance = chance_true(test);
  const double doubt = test.seen == 1 ? 1 - chance : chance;
  const double jump = std::abs(yes.expected - no.expected);
  const double expected = chance > 0.5 ? yes.expected : no.expected;
  NodeEstimate result = number(chosen(test, yes, no), expected, doubt > 0 ? doubt * jump : 0,
                               chance * yes.spread, (1 - chance) * no.spread);
  // The comparisons below multiply by their own chance of changing once more.
  result.shares[0] = doubt > 0 ? result.shares[0] / doubt : 0;
  return result;
}

NodeEstimate choose_bool(const Estimate& test, const Estimate& yes, const Estimate& no) {
  const double chance = chance_true(test);
  const double if_yes = chance_true(yes);
  const double if_no = chance_true(no);
  return {{chosen(test, yes, no), chance * if_yes + (1 - chance) * if_no},
          {std::abs(if_yes - if_no), chance, 1 - chance}};
}

/// An operand that leads the other matters at least as if that were undecided.
std::array<double, 3> connective_shares(const Node& node, double of_first, double of_second) {
  return {std::max(of_first, node.leads[0] ? 0.5 : 0),
          std::max(of_second, node.leads[1] ? 0.5 : 0)};
}

NodeEstimate both(const Node& node, const Estimate& a, const Estimate& b) {
  const double seen = a.seen == 0 || b.seen == 0 ? 0 : a.seen * b.seen;
  return {{seen, chance_true(a) * chance_true(b)},
          connective_shares(node, chance_true(b), chance_true(a))};
}

NodeEstimate either(const Node& node, const Estimate& a, const Estimate& b) {
  const double seen = a.seen == 1 || b.seen == 1 ? 1 : a.seen + b.seen;
  const double not_a = 1 - chance_true(a);
  const double not_b = 1 - chance_true(b);
  return {{seen, 1 - not_a * not_b}, connective_shares(node, not_b, not_a)};
}

}  // namespace

NodeEstimate propagate(const Node& node, const Estimate& first, const Estimate& second,
                       const Estimate& third) {
  switch (node.kind) {
    case Kind::add:
      return number(first.seen + second.seen, first.expected + second.expected, first.spread,
                    second.spread);
    case Kind::subtract:
      return number(first.seen - second.seen, first.expected - second.expected, first.spread,
                    second.spread);
    case Kind::multiply:
      return product(first, second);
    case Kind::minimum:
    case Kind::maximum:
      return extreme(node.kind == Kind::minimum, first, second);
    case Kind::function:
      return probe(node.function, first, second);
    case Kind::choose_number:
      return choose_number(first, second, third);
    case Kind::fallback:
      return std::isnan(first.seen) ? NodeEstimate{second, {0, 1}} : NodeEstimate{first, {1, 0}};
    case Kind::negation:
      return {{1 - first.seen, 1 - chance_true(first)}, {1}};
    case Kind::both:
      return both(node, first, second);
    case Kind::either:
      return either(node, first, second);
    case Kind::choose_bool:
      return choose_bool(first, second, third);
    default:
      return {{0, 0.5}};
  }
}

bool holds(Kind kind, const Estimate& left, const Estimate& right) {
  if (kind == Kind::equal) {
    return left.seen == right.seen;
  }
  return kind == Kind::less ? left.seen < right.seen : left.seen <= right.seen;
}

NodeEstimate compare(Kind kind, const Estimate& left, const Estimate& right,
                     Calibration& calibration) {
  NodeEstimate result =
      number(right.seen - left.seen, right.expected - left.expected, left.spread, right.spread);
  const Estimate gap = result.estimate;
  const bool held = holds(kind, left, right);

  // How far the gap is expected to be from the zero at which the verdict changes.
  const bool is_above = kind == Kind::equal ? gap.seen > 0 : held;
  const double ahead = is_above ? gap.expected : -gap.expected;
  const double distance = kind == Kind::equal && held ? 0 : ahead;

  const double change = calibration.correct(chance_beyond(distance, gap.spread));
  const double seen = held ? 1 : 0;
  result.estimate = {std::isnan(gap.seen) ? no_value : seen, held ? 1 - change : change};
  for (double& share : result.shares) {
    share *= change;
  }
  return result;
}

}  // namespace schedule
