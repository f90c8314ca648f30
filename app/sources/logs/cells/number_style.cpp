#include "app/sources/logs/cells/number_style.hpp"

#include <algorithm>
#include <charconv>

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include "app/sources/logs/notes.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// Fewer numbers than this say nothing of a column's habits.
constexpr std::size_t numbers_for_a_habit = 5;

char other_mark(char mark) {
  return mark == '.' ? ',' : '.';
}

/// Takes a point, a comma, or a blank between thousands, which it gives as a space.
std::optional<char> take_mark(std::string_view& text) {
  if (text.starts_with('.') || text.starts_with(',')) {
    const char mark = text.front();
    text.remove_prefix(1);
    return mark;
  }
  for (const std::string_view blank : {" ", "'", "\u00A0", "\u202F"}) {
    if (std::string_view rest = text;
        base::consume(rest, blank) && !rest.empty() && base::is_digit(rest[0])) {
      text = rest;
      return ' ';
    }
  }
  return std::nullopt;
}

std::string_view take_exponent(std::string_view& text) {
  std::string_view rest = text;
  if (!base::consume(rest, "e") && !base::consume(rest, "E")) {
    return {};
  }
  if (!base::consume(rest, "-")) {
    base::consume(rest, "+");
  }
  if (base::take_digits(rest).empty()) {
    return {};
  }
  const std::string_view exponent = text.substr(0, text.size() - rest.size());
  text = rest;
  return exponent;
}

}  // namespace

struct NumberStyle::Spelling {
  /// The sign and the digits before the last mark, or all digits if there is no mark.
  std::string head;
  char last_mark = 0;
  std::string_view tail;
  std::string_view exponent;
  std::string_view suffix;
  /// Whether the last mark is the decimal one; nothing if the number alone does not tell.
  std::optional<bool> decimal;
};

std::optional<NumberStyle::Spelling> NumberStyle::spell_out(std::string_view text) {
  Spelling spelling;
  if (base::consume(text, "-") || base::consume(text, "\u2212")) {
    spelling.head += '-';
  } else {
    base::consume(text, "+");
  }
  const std::string_view first = base::take_digits(text);
  spelling.head += first;
  // Whether all groups so far could be thousands.
  bool grouped = !first.empty() && first.size() <= 3 && first.front() != '0';
  char previous_mark = 0;
  while (const auto mark = take_mark(text)) {
    const bool marks_agree = previous_mark == 0 || previous_mark == spelling.last_mark;
    if (spelling.last_mark != 0 && (!grouped || !marks_agree)) {
      return std::nullopt;
    }
    spelling.head += spelling.tail;
    previous_mark = spelling.last_mark;
    spelling.last_mark = *mark;
    spelling.tail = base::take_digits(text);
    grouped = grouped && spelling.tail.size() == 3;
  }
  spelling.exponent = take_exponent(text);
  spelling.suffix = base::trim(text);

  const bool mark_repeats = spelling.last_mark != 0 && spelling.last_mark == previous_mark;
  const bool must_group = mark_repeats || spelling.last_mark == ' ';
  const bool marks_differ = previous_mark != 0 && !mark_repeats;
  if ((first.empty() && spelling.tail.empty()) || (must_group && (!grouped || marks_differ))) {
    return std::nullopt;
  }
  if (must_group || spelling.last_mark == 0) {
    spelling.decimal = false;
  } else if (!grouped || marks_differ || !spelling.exponent.empty()) {
    spelling.decimal = true;
  }
  return spelling;
}

void NumberStyle::learn(std::size_t column, std::string_view text) {
  if (const auto spelling = spell_out(base::trim(text)); spelling && spelling->suffix.empty()) {
    learn(column, *spelling);
  }
}

void NumberStyle::learn(std::size_t column, const Spelling& spelling) {
  columns_.resize(std::max(columns_.size(), column + 1));
  char decimal_mark = 0;
  if (spelling.decimal && (spelling.last_mark == '.' || spelling.last_mark == ',')) {
    decimal_mark = *spelling.decimal ? spelling.last_mark : other_mark(spelling.last_mark);
  }
  for (Evidence* evidence : {&file_, &columns_[column]}) {
    evidence->decimal_point |= decimal_mark == '.';
    evidence->decimal_comma |= decimal_mark == ',';
    evidence->whole_number |= spelling.decimal != true && spelling.tail.empty();
    ++evidence->numbers;
  }
}

std::optional<Number> NumberStyle::read(std::size_t column, std::string_view text) {
  auto spelling = spell_out(text);
  if (!spelling) {
    return std::nullopt;
  }
  learn(column, *spelling);
  const auto decimal =
      spelling->decimal ? spelling->decimal : is_decimal(column, spelling->last_mark);
  if (!decimal) {
    throw LineFault(
        fmt::format("{} may have decimals or thousands, and the other numbers do not tell; "
                    "give --decimal point or --decimal comma",
                    quote(text)));
  }
  Number number{std::move(spelling->head), spelling->suffix};
  if (*decimal) {
    number.plain += '.';
  }
  number.plain.append(spelling->tail).append(spelling->exponent);
  return number;
}

std::optional<bool> NumberStyle::is_decimal(std::size_t column, char mark) const {
  if (given_) {
    return mark == *given_;
  }
  const Evidence own = column < columns_.size() ? columns_[column] : Evidence{};
  if (own.decimal_point || own.decimal_comma) {
    return own.has_decimal(mark);
  }
  if (mark == '.' && separator_ == ',') {
    return true;
  }
  if (file_.decimal_point != file_.decimal_comma) {
    return file_.has_decimal(mark);
  }
  // Semicolons come from the countries where a point parts the thousands.
  if (mark == '.' && separator_ != ';' && !file_.decimal_comma) {
    return true;
  }
  return std::nullopt;
}

bool NumberStyle::may_have_thousands(std::size_t column, std::string_view text) const {
  const auto spelling = knows_mark_of(column) ? std::nullopt : spell_out(text);
  return spelling && !spelling->decimal;
}

bool NumberStyle::knows_mark_of(std::size_t column) const {
  return given_ || (column < columns_.size() &&
                    (columns_[column].decimal_point || columns_[column].decimal_comma));
}

bool NumberStyle::always_has_decimals(std::size_t column) const {
  return column < columns_.size() && columns_[column].numbers >= numbers_for_a_habit &&
         !columns_[column].whole_number;
}

double to_real(std::string_view plain) {
  double value = 0;
  fast_float::from_chars(plain.data(), plain.data() + plain.size(), value);
  return value;
}

std::optional<Scaled> scale(std::string_view plain, int power_of_ten) {
  Scaled scaled{.negative = base::consume(plain, "-")};
  std::string digits(base::take_digits(plain));
  auto whole_digits = static_cast<std::int64_t>(digits.size()) + power_of_ten;
  base::consume(plain, ".");
  digits += base::take_digits(plain);
  if (!plain.empty()) {
    plain.remove_prefix(plain.substr(1).starts_with('+') ? 2 : 1);
    std::int16_t exponent = 0;
    if (std::from_chars(plain.data(), plain.data() + plain.size(), exponent).ec != std::errc{}) {
      return std::nullopt;
    }
    whole_digits += exponent;
  }
  const auto kept = static_cast<std::size_t>(std::max<std::int64_t>(whole_digits, 0));
  scaled.exact = digits.find_first_not_of('0', kept) == std::string::npos;
  digits.resize(kept, '0');
  const auto result =
      std::from_chars(digits.data(), digits.data() + digits.size(), scaled.magnitude);
  if (result.ec == std::errc::result_out_of_range) {
    return std::nullopt;
  }
  return scaled;
}

}  // namespace app::traces
