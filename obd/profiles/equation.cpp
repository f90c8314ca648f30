#include "obd/profiles/equation.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "obd/profiles/rows.hpp"

namespace obd::profiles {
namespace {

using Operation = Formula::Operation;

struct Function {
  std::string_view name;
  Operation operation;
  std::size_t arguments = 1;
  /// A last operand that the name implies.
  double implied = 0;
};

/// `add` stands for joining bytes, the highest first.
constexpr auto functions = std::to_array<Function>({
    {"signed", Operation::with_sign, 1, 8},
    {"signed8", Operation::with_sign, 1, 8},
    {"signed16", Operation::with_sign, 1, 16},
    {"signed24", Operation::with_sign, 1, 24},
    {"signed32", Operation::with_sign, 1, 32},
    {"int16", Operation::add, 2},
    {"int24", Operation::add, 3},
    {"int32", Operation::add, 4},
    {"abs", Operation::absolute},
    {"int", Operation::truncate},
    {"sqrt", Operation::square_root},
    {"log", Operation::logarithm},
    {"log10", Operation::logarithm10},
    {"log1p", Operation::logarithm1p},
    {"sin", Operation::sine},
    {"cos", Operation::cosine},
    {"tan", Operation::tangent},
    {"min", Operation::least, 2},
    {"max", Operation::most, 2},
    {"bit", Operation::bit, 2},
});

const Function& function_named(std::string_view written) {
  const std::string name = base::lower(written);
  if (base::is_among(name, "ewmaf|tavg|ravg|avg|tdly|rdly|tot")) {
    throw RowFault(
        fmt::format("the function {} has a memory, which is for a rule to keep", written));
  }
  const auto* const function = std::ranges::find(functions, name, &Function::name);
  if (function == functions.end()) {
    throw RowFault(fmt::format("the function {} is not known", written));
  }
  return *function;
}

/// A to Z, and then AA, AB and so on.
std::size_t byte_named(std::string_view written) {
  const std::string name = base::lower(written);
  if (name.size() > 2 ||
      !std::ranges::all_of(name, [](char letter) { return letter >= 'a' && letter <= 'z'; })) {
    throw RowFault(fmt::format("`{}` names no byte", written));
  }
  std::size_t position = 0;
  for (const char letter : name) {
    position = position * 26 + static_cast<std::size_t>(letter - 'a') + 1;
  }
  return position - 1;
}

class EquationParser {
 public:
  explicit EquationParser(std::string_view text) : rest_(text) {}

  Equation parse() && {
    parse_sum();
    if (!base::trim(rest_).empty()) {
      refuse("an operator or the end");
    }
    return std::move(equation_);
  }

 private:
  [[noreturn]] void refuse(std::string_view expected) const {
    const std::string place = rest_.empty() ? "at its end" : fmt::format("at `{:.12}`", rest_);
    throw RowFault(fmt::format("the equation needs {} {}", expected, place));
  }

  bool take(std::string_view symbol) {
    rest_ = base::trim(rest_);
    return base::consume(rest_, symbol);
  }

  void expect(std::string_view symbol) {
    if (!take(symbol)) {
      refuse(fmt::format("`{}`", symbol));
    }
  }

  std::string_view take_until(std::size_t end) {
    const std::string_view taken = rest_.substr(0, end);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  void emit(Operation operation, double number = 0) {
    if (equation_.formula.steps.size() == max_equation_steps) {
      throw RowFault(fmt::format("the equation has more than {} steps", max_equation_steps));
    }
    equation_.formula.steps.push_back({operation, number});
  }

  void emit_operand(Equation::Operand operand) {
    emit(Operation::operand, static_cast<double>(equation_.operands.size()));
    equation_.operands.push_back(std::move(operand));
  }

  void parse_sum() {
    parse_product();
    for (bool adds = take("+"); adds || take("-"); adds = take("+")) {
      parse_product();
      emit(adds ? Operation::add : Operation::subtract);
    }
  }

  /// A shift binds as the product that it stands for, so `A<8+B` is `A*256+B`.
  std::optional<Operation> take_product_operator() {
    constexpr std::array operators{
        std::pair("*", Operation::multiply),     std::pair("/", Operation::divide),
        std::pair("<<", Operation::shift_left),  std::pair("<", Operation::shift_left),
        std::pair(">>", Operation::shift_right), std::pair(">", Operation::shift_right)};
    for (const auto& [symbol, operation] : operators) {
      if (take(symbol)) {
        return operation;
      }
    }
    return std::nullopt;
  }

  void parse_product() {
    parse_factor();
    while (const std::optional<Operation> operation = take_product_operator()) {
      parse_factor();
      emit(*operation);
    }
  }

  void parse_factor() {
    if (++depth_ > max_equation_depth) {
      throw RowFault(fmt::format("the equation nests deeper than {} levels", max_equation_depth));
    }
    if (take("-")) {
      parse_factor();
      emit(Operation::negate);
    } else if (take("(")) {
      parse_sum();
      expect(")");
    } else if (take("{")) {
      parse_arguments(function_named("bit"), "}");
    } else {
      parse_word();
    }
    --depth_;
  }

  void parse_word() {
    const auto is_in_word = [](char letter) {
      return base::is_letter(letter) || base::is_digit(letter) || letter == '.';
    };
    const std::string_view word = take_until(
        static_cast<std::size_t>(std::ranges::find_if_not(rest_, is_in_word) - rest_.begin()));
    if (word.empty()) {
      refuse("a number, a byte or a bracket");
    }
    if (!base::is_letter(word.front())) {
      const auto number = base::parse_number<double>(word);
      if (!number) {
        throw RowFault(fmt::format("`{}` is no number", word));
      }
      emit(Operation::constant, *number);
    } else if (base::lower(word) == "val" && take("{")) {
      emit_operand(std::string(base::trim(take_until(rest_.find('}')))));
      expect("}");
    } else if (take("(")) {
      parse_arguments(function_named(word), ")");
    } else {
      emit_operand(byte_named(word));
    }
  }

  void parse_arguments(const Function& function, std::string_view closing) {
    const bool joins_bytes = function.operation == Operation::add;
    parse_sum();
    for (std::size_t argument = 1; argument < function.arguments; ++argument) {
      expect(":");
      if (joins_bytes) {
        emit(Operation::constant, 256);
        emit(Operation::multiply);
      }
      parse_sum();
      emit(function.operation);
    }
    expect(closing);
    if (function.implied != 0) {
      emit(Operation::constant, function.implied);
    }
    if (function.arguments == 1) {
      emit(function.operation);
    }
  }

  std::string_view rest_;
  std::size_t depth_ = 0;
  Equation equation_;
};

}  // namespace

Equation parse_equation(std::string_view text) {
  return EquationParser(text).parse();
}

}  // namespace obd::profiles
