#include "core/lola/analysis/lowering/forms.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace lola::lowering {
namespace {

/// `rate` keeps readings that are at least this share of its duration apart, and so measures over
/// up to that much longer.
constexpr std::uint32_t marks_per_duration = 10;

/// Where an operand's readings stand in time.
struct Continuity {
  /// It has a value now.
  Formula is_known;
  /// It had one at the reading before too, and no gap lies between them.
  Formula is_unbroken;
  Formula elapsed;
};

Continuity track(Builder& make, FreshValues& values, Formula known) {
  const OutputId time =
      make.add_stream("time", values.cadence(), choose(known, make.now(), make.never()));
  const Formula is_known =
      known.is(true) ? known : make.as_freshness_test(make.never() < make.current(time));
  const Formula elapsed = make.now() - make.last(time, make.never());
  const Formula is_recent =
      make.as_freshness_test(elapsed <= make.number(values.gap() + time_tolerance));
  return {is_known, is_known && is_recent, elapsed};
}

/// The time since which `goes_on` has held.
OutputId start_of(Builder& make, const Cadence& cadence, Formula goes_on) {
  const OutputId since = make.declare("since", Type::float64());
  make.define(since, cadence, choose(goes_on, make.last(since, make.now()), make.now()));
  return since;
}

Formula has_lasted(Builder& make, OutputId since, double seconds) {
  return make.now() - make.current(since) >= make.number(seconds - time_tolerance);
}

OutputId declare_helper(Builder& make, std::string_view role, Type type, HelperKind kind) {
  const OutputId stream = make.declare(role, std::move(type));
  make.spec().outputs[index(stream)].helper = kind;
  return stream;
}

bool may_be_infinite(const Spec& spec, ExprId id) {
  return spec[id].node == Expr::Node(expr::Binary{BinaryOp::divide}) ||
         std::ranges::any_of(spec[id].operands,
                             [&](ExprId operand) { return may_be_infinite(spec, operand); }) ||
         (spec[id].as<expr::Access>() != nullptr && spec[id].type.is_real() &&
          std::holds_alternative<OutputId>(spec[id].as<expr::Access>()->stream));
}

/// A number's readings as Float64s. An infinite one counts as missing, or it would spoil a total
/// for good.
struct Series {
  OutputId values{};
  Continuity continuity;
};

Series series_of(Builder& make, FreshValues& values, ExprId number) {
  const Formula value = make.as_float(values.value(number));
  Formula known = values.known(number);
  if (may_be_infinite(make.spec(), number)) {
    const Formula size = make.add(expr::Call{Function::abs}, {value}, Type::float64());
    known = known &&
            make.as_freshness_test(size < make.number(std::numeric_limits<double>::infinity()));
  }
  const Continuity continuity = track(make, values, known);
  return {make.add_stream("value", values.cadence(),
                          choose(continuity.is_known, value, make.number(0))),
          continuity};
}

/// The value at `time`, on the line between the two marks around it.
Formula interpolate(Builder& make, OutputId times, OutputId values, Formula time) {
  const auto back = [&](OutputId stream, std::uint32_t offset) {
    return offset == 0 ? make.current(stream) : make.last(stream, make.number(0), offset);
  };
  const auto between = [&](std::uint32_t older) {
    const Formula rise = back(values, older - 1) - back(values, older);
    const Formula span = back(times, older - 1) - back(times, older);
    return back(values, older) + rise * (time - back(times, older)) / span;
  };
  Formula value = between(marks_per_duration + 1);
  for (std::uint32_t older = marks_per_duration; older > 0; --older) {
    value = choose(back(times, older) <= time, between(older), value);
  }
  return choose(back(times, 0) <= time, back(values, 0), value);
}

}  // namespace

LoweredForm lower_lasting(Builder& make, FreshValues& values, ExprId condition, double seconds) {
  const Cadence& cadence = values.cadence();
  const Formula no = make.truth(false);
  const Continuity readings = track(make, values, values.known(condition));
  const OutputId holds = make.add_stream("holds", cadence, values.holds(condition));
  const OutputId since =
      start_of(make, cadence, make.current(holds) && make.last(holds, no) && readings.is_unbroken);
  const OutputId result = make.add_stream("for", cadence.only_if(readings.is_known),
                                          make.current(holds) && has_lasted(make, since, seconds));

  const OutputId unrefuted =
      declare_helper(make, "unrefuted", Type::boolean(), HelperKind::unrefuted);
  const Formula has_held = make.hold(result, no) || make.last(unrefuted, no);
  make.define(unrefuted, cadence, has_held && !values.is_refuted(condition));
  return {result, unrefuted};
}

LoweredForm lower_until(Builder& make, FreshValues& values, ExprId start, ExprId end) {
  const Cadence& cadence = values.cadence();
  const Formula no = make.truth(false);
  const Formula goes_on = !values.holds(end);
  const Formula is_known = values.known(start) || values.known(end);
  const OutputId result = make.declare("until", Type::boolean());
  const Formula verdict = values.holds(start) || (make.last(result, no) && goes_on);
  make.define(result, cadence.only_if(is_known), verdict);

  const OutputId unrefuted =
      declare_helper(make, "unrefuted", Type::boolean(), HelperKind::unrefuted);
  make.define(unrefuted, cadence, make.hold(result, no) || (make.last(unrefuted, no) && goes_on));
  return {result, unrefuted};
}

LoweredForm lower_rate(Builder& make, FreshValues& values, ExprId number, double seconds) {
  const Cadence& cadence = values.cadence();
  const Series series = series_of(make, values, number);
  const Formula is_unbroken = series.continuity.is_unbroken;
  const OutputId since = start_of(make, cadence, is_unbroken);

  const OutputId marked_at = make.declare("marked_at", Type::float64());
  const Formula last_mark = make.last(marked_at, make.now());
  const Formula spacing = make.number(seconds / (marks_per_duration + 0.5));
  const OutputId is_mark =
      make.add_stream("is_mark", cadence, !is_unbroken || make.now() - last_mark >= spacing);
  make.define(marked_at, cadence, choose(make.current(is_mark), make.now(), last_mark));
  const Cadence at_marks = cadence.only_if(make.current(is_mark));
  const OutputId times = make.add_stream("mark_time", at_marks, make.now());
  const OutputId marks = make.add_stream("mark", at_marks, make.current(series.values));

  const OutputId base_time =
      declare_helper(make, "base_time", Type::float64(), HelperKind::history);
  const Formula earlier = make.current(marked_at) - make.number(seconds);
  make.define(base_time, cadence,
              make.add(expr::Call{Function::max}, {earlier, make.current(since)}, Type::float64()));
  const OutputId base = declare_helper(make, "base", Type::float64(), HelperKind::history);
  make.define(base, at_marks, interpolate(make, times, marks, make.current(base_time)));

  const Formula change = make.current(series.values) - make.hold(base, make.number(0));
  const Formula is_covered =
      make.as_freshness_test(has_lasted(make, since, std::max(seconds, 2 * time_tolerance)));
  return {make.add_stream("rate", cadence.only_if(is_covered),
                          change / (make.now() - make.current(base_time)))};
}

OutputId lower_area(Builder& make, FreshValues& values, ExprId number) {
  const auto [series, continuity] = series_of(make, values, number);
  const Formula mean = (make.current(series) + make.last(series, make.number(0))) / make.number(2);
  return make.add_stream("area", values.cadence().only_if(continuity.is_known),
                         choose(continuity.is_unbroken, mean * continuity.elapsed, make.number(0)));
}

LoweredForm lower_total(Builder& make, FreshValues& values, OutputId area,
                        std::optional<ExprId> reset) {
  const OutputId total = declare_helper(make, "total", Type::float64(), HelperKind::total);
  const Formula zero = make.number(0);
  const Formula sum = make.last(total, zero) + make.get(area, zero);
  if (!reset) {
    make.define(total, values.cadence(), sum);
    return {total};
  }
  const Formula resets = values.holds(*reset);
  const Formula changes = make.as_freshness_test(make.is_fresh(area) || resets);
  make.define(total, values.cadence().only_if(changes), choose(resets, zero, sum));
  return {total};
}

Formula lower_placeholder(Builder& make, Formula value, std::optional<Formula> places) {
  Type type = make.spec()[value.id].type;
  Formula has_value = make.truth(true);
  if (std::exchange(type.optional, false)) {
    // Two different defaults give the same result only if neither is needed.
    const Formula other = make.add(expr::Default{}, {value, make.stand_in(type, true)}, type);
    value = make.add(expr::Default{}, {value, make.stand_in(type)}, type);
    has_value = equal(value, other);
  }
  if (places && type.is_real()) {
    // Adding 0 turns the -0 that a small negative number rounds to into 0.
    value =
        make.add(expr::Call{Function::round}, {value, *places}, Type::float64()) + make.number(0);
  }
  const Formula text =
      make.add(expr::Call{Function::format}, {make.text("{{}}"), value}, Type::string());
  return choose(has_value, text, make.text("?"));
}

}  // namespace lola::lowering
