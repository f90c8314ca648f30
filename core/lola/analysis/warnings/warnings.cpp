#include "core/lola/analysis/warnings/warnings.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "core/base/text.hpp"
#include "core/lola/analysis/reads.hpp"
#include "core/lola/analysis/warnings/missing_data.hpp"
#include "core/lola/syntax/limits.hpp"

namespace lola {
namespace {

constexpr std::string_view for_example = "as in `trigger speed == 0 && rpm > 0 for 5min`";

bool is_operator(const Expr& expression, BinaryOp op) {
  return expression.node == Expr::Node(expr::Binary{op});
}

class WarningFinder {
 public:
  explicit WarningFinder(const Spec& spec) : spec_(spec) {
    for (const Input& input : spec.inputs) {
      names_.insert(input.name);
    }
    for (const Output& output : spec.outputs) {
      names_.insert(output.name.substr(output.name.rfind(':') + 1));
    }
    for (const Constant& constant : spec.constants) {
      names_.insert(constant.name);
    }
  }

  Diagnostics find() && {
    for (const OutputId id : spec_.output_ids()) {
      owner_ = id;
      if (spec_[id].hidden || warnings_.size() >= limits::diagnostics) {
        continue;
      }
      for (const ExprId root : expressions_of(spec_[id])) {
        inspect(root);
      }
      if (spec_[id].trigger) {
        inspect_trigger(spec_[id]);
      }
    }
    return std::move(warnings_);
  }

 private:
  bool allows(const Tags& tags, std::string_view name) const {
    return std::ranges::any_of(tags, [&](const Tag& tag) {
      return tag.key == "allow" && tag.key_span.source == spec_[owner_].span.source &&
             std::ranges::count(base::split(tag.value, ", "), name) > 0;
    });
  }

  /// Once for each kind and stream.
  void warn(WarningKind kind, Span span, std::string cause, std::string_view better) {
    const std::string_view name = warning_names.at(index(kind));
    if (!allows(spec_.tags, name) && !allows(spec_[owner_].tags, name) &&
        told_.emplace(owner_, kind).second) {
      warnings_.push_back({span, std::move(cause),
                           fmt::format("{}; if this is meant, add `#[allow=\"{}\"]`", better, name),
                           Severity::warning});
    }
  }

  void inspect_trigger(const Output& trigger) {
    for (const EvalClause& clause : trigger.clauses) {
      inspect_message(clause.with);
      if (!clause.pacing.is_periodic()) {
        if (at_start_.can_hold(*clause.when)) {
          warn(WarningKind::stale_data, clause.span,
               "this rule can fire at the start on a default, before the signal that it holds has "
               "been read",
               fmt::format("`for` waits for fresh values of all its signals, {}", for_example));
        }
      } else if (in_silence_.can_hold(*clause.when) && !inputs_behind(spec_, owner_).empty()) {
        warn(WarningKind::stale_data, clause.span,
             "this rule can fire with no fresh data: its clock runs on while the car is parked or "
             "silent",
             fmt::format("`for` counts only the time that readings cover, {}", for_example));
      }
    }
  }

  void inspect_message(ExprId id) {
    const std::string_view text = text_of(id);
    const std::vector<std::string_view> pieces = base::split(text, "{");
    const auto names_a_stream = [&](std::string_view piece) {
      return piece.data() != text.data() && base::contains(piece, '}') &&
             names_.contains(piece.substr(0, piece.find_first_of(":}")));
    };
    const Span span = spec_[id].span;
    const bool is_formatted = spec_.sources[span.source].text[span.begin] == 'f';
    if (!is_formatted &&
        (std::ranges::any_of(pieces, names_a_stream) || base::contains(text, "{}"))) {
      warn(WarningKind::braces, span, "these braces are printed as they are",
           "put an `f` before the text and a name between them, as in `f\"at {speed} km/h\"`");
    }
  }

  void inspect(ExprId id) {
    const Expr& expression = spec_[id];
    if (const auto* binary = expression.as<expr::Binary>()) {
      if (is_comparison(binary->op)) {
        inspect_comparison(expression, binary->op);
      } else if (binary->op == BinaryOp::add) {
        inspect_sum(expression);
      } else if (binary->op == BinaryOp::remainder) {
        inspect_remainder(expression);
      }
    } else if (const auto* access = expression.as<expr::WindowAccess>()) {
      inspect_window(spec_[access->window]);
    } else if (expression.node == Expr::Node(expr::Call{Function::format})) {
      inspect_format(expression);
    }
    for (const ExprId operand : expression.operands) {
      inspect(operand);
    }
  }

  void inspect_format(const Expr& call) {
    const std::string_view pattern = text_of(call.operands[0]);
    if (!pattern.empty() && call.operands.size() > 1 && !base::contains(pattern, "{{}}")) {
      warn(WarningKind::braces, spec_[call.operands[0]].span,
           "this text has no `{{}}`, so `format` puts no value into it",
           "write `{{}}` for each value, or name them as in `f\"at {speed} km/h\"`");
    }
  }

  void inspect_window(const Window& window) {
    const Aggregation kind = window.aggregator.kind;
    if (kind == Aggregation::forall && window.kind == WindowKind::sliding) {
      warn_of_partial_window(window);
    }
    if (!is_measurement(window.target)) {
      return;
    }
    if (kind == Aggregation::sum) {
      warn(WarningKind::polling_rate, window.span, "a sum of readings grows with the polling rate",
           "`total(speed)` adds up over time, however often the signal is read");
    } else if (window.kind == WindowKind::discrete) {
      warn(WarningKind::polling_rate, window.span,
           fmt::format("how long {} readings last depends on the polling rate", window.size),
           "give a time, as in `speed > 130 for 10s` or `@1Hz speed.avg(10s)`");
    }
  }

  void warn_of_partial_window(const Window& window) {
    warn(WarningKind::partial_window, window.span,
         "this holds as soon as the few readings in the window agree, as after a start or once the "
         "car is parked",
         fmt::format("`for` needs readings over the whole time, as in `coolant_temp > 105 for {}`",
                     to_string(window.duration)));
  }

  void inspect_comparison(const Expr& comparison, BinaryOp op) {
    for (const std::size_t side : {0U, 1U}) {
      const Expr& value = meaning_of(comparison.operands[side]);
      const Expr& limit = spec_[comparison.operands[1 - side]];
      const bool asks_for_more =
          (op == BinaryOp::greater || op == BinaryOp::greater_equal) == (side == 0);
      if (const auto* access = value.as<expr::WindowAccess>()) {
        const Window& window = spec_[access->window];
        if (window.kind == WindowKind::sliding &&
            window.aggregator.kind == (asks_for_more ? Aggregation::min : Aggregation::max)) {
          warn_of_partial_window(window);
        }
      }
      const auto* literal = limit.as<expr::Literal>();
      const bool is_step_to_limit =
          is_step(value) && (literal == nullptr ? !reads_time(comparison.operands[1 - side])
                                                : to_double(literal->value) != 0.0);
      if (is_step_to_limit || is_shifted_past(value, limit)) {
        warn(WarningKind::polling_rate, comparison.span,
             "the change from one reading to the next depends on the polling rate",
             "`rate(speed, over: 1s)` is the change a second, however often the signal is read");
      }
    }
  }

  /// `self.last(or: 0) + speed`, at each reading.
  void inspect_sum(const Expr& sum) {
    if (spec_[owner_].clauses.front().pacing.is_periodic()) {
      return;
    }
    for (const std::size_t side : {0U, 1U}) {
      const ExprId added = sum.operands[1 - side];
      if (past_of(spec_[sum.operands[side]]) == StreamId(owner_) && is_scaled_measurement(added)) {
        warn(WarningKind::polling_rate, sum.span, "a sum of readings grows with the polling rate",
             "`total(speed)` adds up over time, however often the signal is read");
      }
    }
  }

  void inspect_remainder(const Expr& remainder) {
    const auto* literal = spec_[remainder.operands[1]].as<expr::Literal>();
    constexpr std::array days_and_weeks{7.0, 24.0, 1440.0, 86'400.0, 604'800.0};
    if (literal != nullptr && std::ranges::count(days_and_weeks, to_double(literal->value)) > 0 &&
        reads_time(remainder.operands[0])) {
      warn(WarningKind::run_clock, remainder.span,
           "`time` and `now` count the seconds since the run began, and know nothing of the time "
           "of day",
           "declare `input hour : Float64` for the local time, or `input weekday : Float64`");
    }
  }

  /// Looks through defaults, `abs` and the names of plain outputs.
  const Expr& meaning_of(ExprId id) const {
    for (std::size_t step = 0; step < limits::nesting; ++step) {
      const Expr& expression = spec_[id];
      const auto* access = expression.as<expr::Access>();
      const auto* output = access != nullptr && access->kind == AccessKind::current
                               ? std::get_if<OutputId>(&access->stream)
                               : nullptr;
      if (output != nullptr && spec_[*output].clauses.size() == 1) {
        id = spec_[*output].clauses.front().with;
      } else if (expression.as<expr::Default>() != nullptr ||
                 expression.node == Expr::Node(expr::Call{Function::abs})) {
        id = expression.operands[0];
      } else {
        break;
      }
    }
    return spec_[id];
  }

  /// The stream, if this is one of its earlier values.
  std::optional<StreamId> past_of(const Expr& expression) const {
    const Expr& read =
        expression.as<expr::Default>() != nullptr ? spec_[expression.operands[0]] : expression;
    const auto* access = read.as<expr::Access>();
    return access != nullptr && access->kind == AccessKind::past ? std::optional(access->stream)
                                                                 : std::nullopt;
  }

  bool is_now_and_before(const Expr& now, const Expr& before) const {
    const std::optional<StreamId> stream = past_of(before);
    return stream && is_measurement(*stream) && now.node == Expr::Node(expr::Access{*stream});
  }

  /// `speed - speed.last(or: 0)`, or the other way round.
  bool is_step(const Expr& expression) const {
    if (!is_operator(expression, BinaryOp::subtract)) {
      return false;
    }
    const Expr& left = meaning_of(expression.operands[0]);
    const Expr& right = meaning_of(expression.operands[1]);
    return is_now_and_before(left, right) || is_now_and_before(right, left);
  }

  /// `speed` beside `speed.last(or: 0) - 15`.
  bool is_shifted_past(const Expr& value, const Expr& other) const {
    return (is_operator(other, BinaryOp::add) || is_operator(other, BinaryOp::subtract)) &&
           spec_[other.operands[1]].as<expr::Literal>() != nullptr &&
           is_now_and_before(value, meaning_of(other.operands[0]));
  }

  bool is_measurement(StreamId stream) const {
    const auto* input = std::get_if<InputId>(&stream);
    return input != nullptr && spec_[*input].type.is_real() && !spec_[*input].is_clock();
  }

  /// An input, perhaps times or over a number.
  bool is_scaled_measurement(ExprId id) const {
    const Expr& expression = spec_[id];
    if (is_operator(expression, BinaryOp::multiply) || is_operator(expression, BinaryOp::divide)) {
      return spec_[expression.operands[1]].as<expr::Literal>() != nullptr &&
             is_scaled_measurement(expression.operands[0]);
    }
    const auto* access = expression.as<expr::Access>();
    return access != nullptr && is_measurement(access->stream);
  }

  bool reads_time(ExprId id) const {
    const auto is_clock = [&](StreamId stream) {
      const auto* input = std::get_if<InputId>(&stream);
      return input != nullptr && spec_[*input].is_clock();
    };
    const auto tells_time = [&](ExprId part) {
      return contains<expr::Now>(spec_, part) ||
             std::ranges::any_of(streams_read(spec_, part), is_clock);
    };
    return tells_time(id) || std::ranges::any_of(streams_read(spec_, id), [&](StreamId stream) {
             const auto* output = std::get_if<OutputId>(&stream);
             return output != nullptr && tells_time(spec_[*output].clauses.front().with);
           });
  }

  /// Empty unless it is a literal text.
  std::string_view text_of(ExprId id) const {
    const auto* literal = spec_[id].as<expr::Literal>();
    const auto* text =
        literal != nullptr ? std::get_if<std::string>(&literal->value.data) : nullptr;
    return text != nullptr ? std::string_view(*text) : "";
  }

  const Spec& spec_;
  MissingData at_start_{spec_, MissingData::Moment::start};
  MissingData in_silence_{spec_, MissingData::Moment::silence};
  std::set<std::string, std::less<>> names_;
  OutputId owner_{};
  std::set<std::pair<OutputId, WarningKind>> told_;
  Diagnostics warnings_;
};

}  // namespace

Diagnostics find_warnings(const Spec& spec) {
  return WarningFinder(spec).find();
}

}  // namespace lola
