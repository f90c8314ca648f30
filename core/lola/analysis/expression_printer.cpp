#include "core/lola/analysis/expression_printer.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "core/lola/analysis/builtins.hpp"

namespace lola {
namespace {

/// Above the precedence of every binary operator.
constexpr int prefix_tightness = 100;
constexpr int postfix_tightness = 101;

int tightness_of(const Expr& expression) {
  if (const auto* binary = expression.as<expr::Binary>()) {
    return precedence(binary->op);
  }
  if (expression.as<expr::Conditional>() != nullptr) {
    return 0;
  }
  const bool number = expression.as<expr::Literal>() != nullptr && expression.type.is_number();
  return number || expression.as<expr::Unary>() != nullptr ? prefix_tightness : postfix_tightness;
}

/// Whether only literals decide the type of this number.
bool is_untyped(const Spec& spec, ExprId id) {
  const Expr& expression = spec[id];
  const auto* call = expression.as<expr::Call>();
  if (expression.as<expr::Conditional>() != nullptr) {
    return is_untyped(spec, expression.operands[1]) && is_untyped(spec, expression.operands[2]);
  }
  const bool passes_type_on = expression.as<expr::Unary>() != nullptr ||
                              expression.as<expr::Binary>() != nullptr ||
                              (call != nullptr && call->function != Function::cast);
  return expression.as<expr::Literal>() != nullptr ||
         (passes_type_on && std::ranges::all_of(expression.operands, [&](ExprId operand) {
            return is_untyped(spec, operand);
          }));
}

/// The reference refuses `abs` of an integer whose type it first learns from a literal, even one in
/// another output.
bool may_rest_on_literal(const Spec& spec, ExprId id) {
  const auto* call = spec[id].as<expr::Call>();
  if (call != nullptr && call->function == Function::cast) {
    return false;
  }
  const auto is_output = [](StreamId stream) {
    return std::holds_alternative<OutputId>(stream);
  };
  return is_untyped(spec, id) || std::ranges::any_of(streams_read(spec, id), is_output);
}

std::string cast(const Type& from, const Type& to, const std::string& value) {
  return fmt::format("cast<{}, {}>({})", to_string(from), to_string(to), value);
}

/// A raw string where quotes or backslashes would end an ordinary one in the wrong place.
std::string quoted(const std::string& text) {
  if (text.find('"') == std::string::npos && !text.ends_with('\\')) {
    return '"' + text + '"';
  }
  std::string fence = "#";
  while (text.find('"' + fence) != std::string::npos) {
    fence += fence;
  }
  return fmt::format("r{0}\"{1}\"{0}", fence, text);
}

}  // namespace

std::string ExpressionPrinter::print(ExprId id, OutputId owner) {
  owner_ = owner;
  return text(id);
}

std::string ExpressionPrinter::print(const Pacing& pacing) const {
  if (pacing.is_periodic()) {
    return fmt::format("@{}({})", pacing.kind == PacingKind::global ? "Global" : "Local",
                       to_string(pacing.period));
  }
  const bool several = pacing.alternatives.size() > 1;
  std::string any;
  for (const Pacing::Conjunction& inputs : pacing.alternatives) {
    std::string all;
    for (const InputId input : inputs) {
      all += (all.empty() ? "" : " && ") + spelling_.stream(spec_[input].name);
    }
    any += any.empty() ? "" : " || ";
    any += inputs.size() > 1 ? "(" + all + ")" : all;
  }
  if (any.empty()) {
    return "@true";
  }
  return several ? "@(" + any + ")" : "@" + any;
}

std::string ExpressionPrinter::text(ExprId id) {
  const Expr& expression = spec_[id];
  return std::visit([&](const auto& node) { return form(node, expression); }, expression.node);
}

std::string ExpressionPrinter::operand(ExprId id, int tightness) {
  return tightness_of(spec_[id]) >= tightness ? text(id) : "(" + text(id) + ")";
}

std::string ExpressionPrinter::receiver(ExprId id) {
  return operand(id, postfix_tightness);
}

std::string ExpressionPrinter::list(const std::vector<ExprId>& operands, std::size_t first) {
  std::string items;
  for (std::size_t i = first; i < operands.size(); ++i) {
    // Without brackets, `a < b, c > (d)` would be a call with types.
    const auto* binary = spec_[operands[i]].as<expr::Binary>();
    const bool opens = binary != nullptr && binary->op == BinaryOp::less && i + 1 < operands.size();
    items += i == first ? "" : ", ";
    items += opens ? receiver(operands[i]) : text(operands[i]);
  }
  return items;
}

/// The expression in a cast to its own type.
std::string ExpressionPrinter::pinned(ExprId id) {
  return cast(spec_[id].type, spec_[id].type, text(id));
}

/// The formula of an area needs floats of one type. The reference dies of a cast between floats, so
/// there is none unless it must be.
AreaPrinter::Place ExpressionPrinter::place(ExprId latitude, ExprId longitude) {
  const bool are_alike = spec_[latitude].type == spec_[longitude].type;
  const auto coordinate = [&](ExprId id) {
    const Type& type = spec_[id].type;
    const bool fits = type == Type::float64() || (are_alike && type.kind == TypeKind::floating);
    return fits ? receiver(id) : cast(type, Type::float64(), text(id));
  };
  return {coordinate(latitude), coordinate(longitude)};
}

std::string ExpressionPrinter::instance(StreamId stream, const Expr& access) {
  const std::string name = spelling_.stream(spec_.stream(stream).name);
  return access.operands.empty() ? name : name + "(" + list(access.operands) + ")";
}

/// Must hide no name that the condition uses.
std::string ExpressionPrinter::candidate(OutputId stream, std::size_t position) const {
  return spelling_.parameter(spec_[stream].name + "'" + spec_[stream].parameters[position].name);
}

std::string ExpressionPrinter::form(const expr::Literal& literal, const Expr& /*expression*/) {
  if (const auto* real = std::get_if<double>(&literal.value.data);
      real != nullptr && std::isinf(*real)) {
    return *real < 0 ? "(-1.0 / 0.0)" : "(1.0 / 0.0)";
  }
  const auto* words = std::get_if<std::string>(&literal.value.data);
  return words != nullptr ? quoted(*words) : to_string(literal.value);
}

std::string ExpressionPrinter::form(const expr::Now& /*now*/, const Expr& /*expression*/) {
  return spelling_.now;
}

std::string ExpressionPrinter::form(const expr::Parameter& parameter, const Expr& /*expression*/) {
  return spelling_.parameter(spec_[owner_].parameters[parameter.position].name);
}

std::string ExpressionPrinter::form(const expr::CandidateParameter& parameter,
                                    const Expr& /*expression*/) {
  return candidate(parameter.stream, parameter.position);
}

std::string ExpressionPrinter::form(const expr::Access& access, const Expr& expression) {
  std::string stream = instance(access.stream, expression);
  switch (access.kind) {
    case AccessKind::past:
      return fmt::format("{}.offset(by: -{})", stream, access.offset);
    case AccessKind::hold:
      return stream + ".hold()";
    case AccessKind::get:
      return stream + ".get()";
    case AccessKind::is_fresh:
      return stream + ".is_fresh()";
    default:
      return stream;
  }
}

std::string ExpressionPrinter::form(const expr::WindowAccess& access, const Expr& expression) {
  const Window& window = spec_[access.window];
  const bool discrete = window.kind == WindowKind::discrete;
  return fmt::format("{}.aggregate(over{}{}: {}, using: {})", instance(window.target, expression),
                     window.exact ? "_exactly" : "", discrete ? "_discrete" : "",
                     discrete ? std::to_string(window.size) : to_string(window.duration),
                     name(window.aggregator));
}

std::string ExpressionPrinter::form(const expr::InstanceAggregation& instances,
                                    const Expr& expression) {
  std::string selection = instances.fresh_only ? "fresh" : "all";
  if (!expression.operands.empty()) {
    std::string parameters;
    for (std::size_t i = 0; i < spec_[instances.stream].parameters.size(); ++i) {
      parameters += (i == 0 ? "" : ", ") + candidate(instances.stream, i);
    }
    selection += fmt::format("(where: ({}) => {})", parameters, text(expression.operands[0]));
  }
  return fmt::format("{}.aggregate(over_instances: {}, using: {})",
                     spelling_.stream(spec_[instances.stream].name), selection,
                     name(instances.aggregator));
}

std::string ExpressionPrinter::form(const expr::Default& /*fallback*/, const Expr& expression) {
  return receiver(expression.operands[0]) + ".defaults(to: " + text(expression.operands[1]) + ")";
}

std::string ExpressionPrinter::form(const expr::Unary& unary, const Expr& expression) {
  return std::string(symbol(unary.op)) + receiver(expression.operands[0]);
}

std::string ExpressionPrinter::form(const expr::Binary& binary, const Expr& expression) {
  const ExprId left = expression.operands[0];
  const ExprId right = expression.operands[1];
  const int own = precedence(binary.op);
  const bool groups_right = binary.op == BinaryOp::power;
  // Comparisons do not chain, for the eye or for `a < b > (c)`.
  const bool brackets_left = groups_right || is_comparison(binary.op);
  const bool loses_type = spelling_.pins_types && is_comparison(binary.op) &&
                          spec_[left].type.kind == TypeKind::unsigned_integer &&
                          is_untyped(spec_, left) && is_untyped(spec_, right);
  return fmt::format("{} {} {}",
                     loses_type ? pinned(left) : operand(left, own + (brackets_left ? 1 : 0)),
                     symbol(binary.op), operand(right, own + (groups_right ? 0 : 1)));
}

std::string ExpressionPrinter::form(const expr::Conditional& /*conditional*/,
                                    const Expr& expression) {
  const std::vector<ExprId>& parts = expression.operands;
  return fmt::format("if {} then {} else {}", operand(parts[0], 1), operand(parts[1], 1),
                     text(parts[2]));
}

std::string ExpressionPrinter::form(const expr::Tuple& /*tuple*/, const Expr& expression) {
  return "(" + list(expression.operands) + ")";
}

std::string ExpressionPrinter::form(const expr::Projection& projection, const Expr& expression) {
  return fmt::format("{}.{}", receiver(expression.operands[0]), projection.position);
}

std::string ExpressionPrinter::form(const expr::Call& call, const Expr& expression) {
  const std::vector<ExprId>& arguments = expression.operands;
  switch (call.function) {
    case Function::cast:
      return cast(spec_[arguments[0]].type, expression.type, text(arguments[0]));
    case Function::at:
      return fmt::format("{}.at(index: {})", receiver(arguments[0]), text(arguments[1]));
    case Function::matches:
      return fmt::format("{}.matches(regex: {})", receiver(arguments[0]), text(arguments[1]));
    case Function::format:
      return arguments.size() == 1
                 ? receiver(arguments[0])
                 : fmt::format("{}.format({})", receiver(arguments[0]), list(arguments, 1));
    case Function::inside:
      if (spelling_.spells_out_areas) {
        return areas_.print(spec_.areas[call.area], place(arguments[0], arguments[1]));
      }
      break;
    default:
      break;
  }
  const bool loses_type = spelling_.pins_types && call.function == Function::abs &&
                          expression.type.is_integer() && may_rest_on_literal(spec_, arguments[0]);
  return fmt::format("{}({})", name(call.function),
                     loses_type ? pinned(arguments[0]) : list(arguments));
}

}  // namespace lola
