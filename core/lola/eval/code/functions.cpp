#include <algorithm>
#include <cmath>
#include <concepts>
#include <string>

#include <re2/re2.h>

#include "core/lola/eval/code/expression_compiler.hpp"
#include "core/lola/eval/values/arithmetic.hpp"
#include "core/lola/eval/values/formatter.hpp"

namespace lola::eval {
namespace {

using RealFunction = double (*)(double);

RealFunction real_function(Function function) {
  switch (function) {
    case Function::sin:
      return [](double x) {
        return std::sin(x);
      };
    case Function::cos:
      return [](double x) {
        return std::cos(x);
      };
    case Function::tan:
      return [](double x) {
        return std::tan(x);
      };
    case Function::arcsin:
      return [](double x) {
        return std::asin(x);
      };
    case Function::arccos:
      return [](double x) {
        return std::acos(x);
      };
    case Function::arctan:
      return [](double x) {
        return std::atan(x);
      };
    default:
      return [](double x) {
        return std::sqrt(x);
      };
  }
}

template <class Number>
auto magnitude(Number number) {
  if constexpr (std::floating_point<Number>) {
    return std::abs(number);
  } else {
    return std::cmp_less(number, 0) ? 0 - arithmetic::bits(number) : arithmetic::bits(number);
  }
}

/// `abs`, `min` or `max`.
template <class Number>
void emit_on_numbers(Assembler& code, Function function, const Cell* a, const Cell* b, Cell* into) {
  if (function == Function::abs) {
    code.compute(into, [a] { return magnitude(a->as<Number>()); });
  } else if (function == Function::min) {
    code.compute(into, [a, b] { return std::min(a->as<Number>(), b->as<Number>()); });
  } else {
    code.compute(into, [a, b] { return std::max(a->as<Number>(), b->as<Number>()); });
  }
}

std::optional<std::uint64_t> byte_at(const std::string& bytes, std::uint64_t position) {
  if (position >= bytes.size()) {
    return std::nullopt;
  }
  return static_cast<unsigned char>(bytes[static_cast<std::size_t>(position)]);
}

}  // namespace

Cells ExpressionCompiler::emit(const expr::Call& call, const Expr& expression, Request request) {
  const std::vector<ExprId>& operands = expression.operands;
  Cell* into = destination(expression, request);
  if (call.function == Function::cast) {
    cast(expression, into);
    return {into};
  }
  if (call.function == Function::format) {
    format(expression, into);
    return {into};
  }
  if (call.function == Function::matches) {
    matches(expression, into);
    return {into};
  }
  const Cell* a = scalar(operands[0]);
  const Cell* b = operands.size() > 1 ? scalar(operands[1]) : nullptr;
  switch (call.function) {
    case Function::abs:
    case Function::min:
    case Function::max:
      with_number_type(kind_of(expression.type), [&]<class Number>(Number) {
        emit_on_numbers<Number>(code_, call.function, a, b, into);
      });
      break;
    case Function::round:
      code_.try_compute(into, scope_.undefined, [a, b, kind = kind_of(spec_[operands[1]].type)] {
        return arithmetic::round(a->as<double>(), to_real(kind, *b));
      });
      break;
    case Function::inside:
      code_.compute(into,
                    [a, b, area = code_.share(std::make_shared<Area>(spec_.areas[call.area]))] {
                      return area->contains({a->as<double>(), b->as<double>()});
                    });
      break;
    case Function::at:
      code_.try_compute(into, when_absent(request),
                        [a, b] { return byte_at(a->text(), b->as<std::uint64_t>()); });
      break;
    default:
      code_.try_compute(into, scope_.undefined, [a, function = real_function(call.function)] {
        return function(a->as<double>());
      });
  }
  return {into};
}

void ExpressionCompiler::cast(const Expr& call, Cell* into) {
  const ExprId operand = call.operands[0];
  const CellKind from = kind_of(spec_[operand].type);
  const CellKind to = kind_of(call.type);
  if ((from == CellKind::real) == (to == CellKind::real)) {
    assign(operand, into);  // Neither width nor sign changes the bits.
    return;
  }
  const Cell* a = scalar(operand);
  if (from == CellKind::signed_integer) {
    code_.compute(into, [a] { return static_cast<double>(a->as<std::int64_t>()); });
  } else if (from == CellKind::unsigned_integer) {
    code_.compute(into, [a] { return static_cast<double>(a->as<std::uint64_t>()); });
  } else if (to == CellKind::signed_integer) {
    code_.compute(into, [a] { return arithmetic::truncate<std::int64_t>(a->as<double>()); });
  } else {
    code_.compute(into, [a] { return arithmetic::truncate<std::uint64_t>(a->as<double>()); });
  }
}

void ExpressionCompiler::format(const Expr& call, Cell* into) {
  const Cell* pattern = scalar(call.operands[0]);
  std::vector<Formatter::Argument> arguments;
  for (const ExprId& operand : std::span(call.operands).subspan(1)) {
    arguments.push_back({spec_[operand].type, adjacent({&operand, 1})});
  }
  Formatter* formatter = code_.keep(Formatter(std::move(arguments)));
  code_.try_compute(into, scope_.undefined, [formatter, pattern] {
    const std::string* text = formatter->format(pattern->text());
    return text != nullptr ? std::optional(text) : std::nullopt;
  });
}

void ExpressionCompiler::matches(const Expr& call, Cell* into) {
  const Cell* subject = scalar(call.operands[0]);
  const Value& pattern = spec_[call.operands[1]].as<expr::Literal>()->value;
  RE2::Options options(RE2::Quiet);
  if (spec_[call.operands[0]].type.kind == TypeKind::bytes) {
    options.set_encoding(RE2::Options::EncodingLatin1);
  }
  const RE2* regex =
      code_.share(std::make_shared<RE2>(std::get<std::string>(pattern.data), options));
  code_.compute(into, [regex, subject] { return RE2::PartialMatch(subject->text(), *regex); });
}

}  // namespace lola::eval
