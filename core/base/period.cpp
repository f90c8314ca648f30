#include "core/base/period.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "core/base/text.hpp"
#include "core/base/wide.hpp"

namespace base {
namespace {

constexpr std::int64_t billion = 1'000'000'000;
constexpr Wide largest = std::numeric_limits<std::int64_t>::max();
/// Leaves room in 128 bits for a unit's factor.
constexpr int most_digits = 27;

struct Unit {
  std::string_view name;
  TimeUnitKind kind;
  /// One of it, in seconds or in hertz.
  std::int64_t numerator;
  std::int64_t denominator;
};

constexpr std::array<Unit, 19> units{{
    {"ns", TimeUnitKind::duration, 1, billion},
    {"us", TimeUnitKind::duration, 1, 1'000'000},
    {"μs", TimeUnitKind::duration, 1, 1'000'000},
    {"ms", TimeUnitKind::duration, 1, 1000},
    {"s", TimeUnitKind::duration, 1, 1},
    {"min", TimeUnitKind::duration, 60, 1},
    {"h", TimeUnitKind::duration, 3600, 1},
    {"d", TimeUnitKind::duration, 86'400, 1},
    {"w", TimeUnitKind::duration, 604'800, 1},
    {"a", TimeUnitKind::duration, 31'536'000, 1},
    {"uHz", TimeUnitKind::frequency, 1, 1'000'000},
    {"μHz", TimeUnitKind::frequency, 1, 1'000'000},
    {"mHz", TimeUnitKind::frequency, 1, 1000},
    {"Hz", TimeUnitKind::frequency, 1, 1},
    {"kHz", TimeUnitKind::frequency, 1000, 1},
    {"MHz", TimeUnitKind::frequency, 1'000'000, 1},
    {"GHz", TimeUnitKind::frequency, billion, 1},
    // Keyboards give the micro sign, not the Greek letter.
    {"µs", TimeUnitKind::duration, 1, 1'000'000},
    {"µHz", TimeUnitKind::frequency, 1, 1'000'000},
}};

const Unit* find_unit(std::string_view name) {
  const auto* found = std::ranges::find(units, name, &Unit::name);
  return found == units.end() ? nullptr : found;
}

Wide gcd(Wide first, Wide second) {
  while (second != 0) {
    first = std::exchange(second, first % second);
  }
  return first;
}

struct Fraction {
  Wide numerator = 0;
  Wide denominator = 1;
};

std::optional<Period> to_period(Fraction seconds) {
  if (seconds.numerator == 0 || seconds.denominator == 0) {
    return std::nullopt;
  }
  const Wide divisor = gcd(seconds.numerator, seconds.denominator);
  const Wide numerator = seconds.numerator / divisor;
  const Wide denominator = seconds.denominator / divisor;
  if (numerator > largest || denominator > largest) {
    return std::nullopt;
  }
  const Wide nanoseconds = numerator * billion / denominator;
  if (nanoseconds < 1 || nanoseconds > largest) {
    return std::nullopt;
  }
  return Period{static_cast<std::int64_t>(numerator), static_cast<std::int64_t>(denominator)};
}

std::optional<int> read_exponent(std::string_view text) {
  consume(text, "+");
  const std::optional<int> exponent = parse_number<int>(text);
  return exponent >= -most_digits && exponent <= most_digits ? exponent : std::nullopt;
}

std::optional<Fraction> read_decimal(std::string_view text) {
  const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
  std::optional<int> exponent = mark < text.size() ? read_exponent(text.substr(mark + 1)) : 0;
  std::string digits(text.substr(0, mark));
  if (!exponent || digits.size() > most_digits) {
    return std::nullopt;
  }
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    *exponent -= static_cast<int>(digits.size() - point);
  }
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos ||
      std::ssize(digits) + *exponent > most_digits || -*exponent > most_digits) {
    return std::nullopt;
  }
  Fraction value;
  for (const char digit : digits) {
    value.numerator = value.numerator * 10 + (digit - '0');
  }
  for (int i = 0; i < std::abs(*exponent); ++i) {
    (*exponent > 0 ? value.numerator : value.denominator) *= 10;
  }
  return value;
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

/// The number and the unit.
std::pair<std::string_view, std::string_view> split_quantity(std::string_view text) {
  const std::size_t unit_begin = text.find_last_of("0123456789.") + 1;
  return {trimmed(text.substr(0, unit_begin)), trimmed(text.substr(unit_begin))};
}

/// Nothing if the digits do not end.
std::optional<std::string> exact_decimal(std::int64_t numerator, std::int64_t denominator) {
  std::string text = std::to_string(numerator / denominator);
  Wide remainder = numerator % denominator;
  if (remainder != 0) {
    text += '.';
  }
  while (remainder != 0 && text.size() < most_digits) {
    text += static_cast<char>('0' + static_cast<int>(remainder * 10 / denominator));
    remainder = remainder * 10 % denominator;
  }
  return remainder == 0 ? std::optional(text) : std::nullopt;
}

}  // namespace

std::chrono::nanoseconds Period::nanoseconds() const {
  return std::chrono::nanoseconds(
      static_cast<std::int64_t>(Wide{numerator} * billion / denominator));
}

bool Period::is_multiple_of(Period other) const {
  return (Wide{numerator} * other.denominator) % (Wide{other.numerator} * denominator) == 0;
}

std::optional<Period> common_multiple(Period first, Period second) {
  return to_period({first.numerator / gcd(first.numerator, second.numerator) * second.numerator,
                    gcd(first.denominator, second.denominator)});
}

std::string to_string(Period period) {
  if (const auto seconds = exact_decimal(period.numerator, period.denominator)) {
    return *seconds + "s";
  }
  if (const auto hertz = exact_decimal(period.denominator, period.numerator)) {
    return *hertz + "Hz";
  }
  return fmt::format("{}ns", period.nanoseconds().count());
}

std::optional<TimeUnitKind> kind_of_unit(std::string_view unit) {
  const Unit* found = find_unit(unit);
  return found != nullptr ? std::optional(found->kind) : std::nullopt;
}

std::optional<Period> make_period(std::string_view number, std::string_view unit) {
  const Unit* scale = find_unit(unit);
  std::optional<Fraction> value = read_decimal(number);
  if (scale == nullptr || !value) {
    return std::nullopt;
  }
  value->numerator *= scale->numerator;
  value->denominator *= scale->denominator;
  if (scale->kind == TimeUnitKind::frequency) {
    std::swap(value->numerator, value->denominator);
  }
  return to_period(*value);
}

std::optional<std::chrono::nanoseconds> parse_duration(std::string_view text) {
  const auto [number, unit] = split_quantity(text);
  const std::optional<Fraction> value = read_decimal(number);
  if (!value || kind_of_unit(unit) != TimeUnitKind::duration) {
    return std::nullopt;
  }
  if (value->numerator == 0) {
    return std::chrono::nanoseconds::zero();
  }
  const std::optional<Period> period = make_period(number, unit);
  return period ? std::optional(period->nanoseconds()) : std::nullopt;
}

std::optional<Period> parse_frequency(std::string_view text) {
  const auto [number, unit] = split_quantity(text);
  return kind_of_unit(unit) == TimeUnitKind::frequency ? make_period(number, unit) : std::nullopt;
}

}  // namespace base
