#include "app/sources/logs/cells/cell_reader.hpp"

#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "app/sources/logs/cells/value_text.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

using lola::TypeKind;

/// No sensor reads this much. Torque logs the largest float, 3.4e38, for a failed calculation.
constexpr double implausibly_large = 1e18;

}  // namespace

bool is_placeholder(std::string_view text) {
  if (text.empty() || text.front() == '#') {
    return true;
  }
  return !base::is_digit(text.back()) &&
         base::is_among(
             base::lower(text),
             "-|--|---|–|—|∞|-∞|+∞|âˆž|-âˆž|?|??|???|-?|-???|\uFFFD|n/a|n.a.|na|nan|-nan|"
             "null|none|nil|no data|nodata|undefined");
}

bool is_zero(std::string_view text) {
  text = base::trim(text);
  return text.starts_with('0') && text.find_first_of("123456789") == std::string_view::npos;
}

void store_reading(const Feed& feed, double reading, Samples& samples) {
  if (!(std::abs(reading) < implausibly_large)) {
    return;
  }
  // A value that will be converted once more is rounded only then.
  const bool is_final = feed.wanted->assumed_unit == feed.signal()->unit;
  samples.set_number(feed.id, is_final ? converted(feed.convert, reading) : feed.convert(reading));
}

void CellReader::store(const Feed& feed, std::size_t column, std::string_view name,
                       std::string_view text, Samples& samples) {
  try {
    store_or_throw(feed, column, name, text, samples);
  } catch (const LineFault& fault) {
    if (!feed.wanted->is_optional) {
      throw;
    }
    if (worded_.insert(feed.id).second) {
      notes_.about_line(
          fmt::format("{}; no rule reads it, so such cells are left out", fault.what()));
    }
  }
}

void CellReader::store_or_throw(const Feed& feed, std::size_t column, std::string_view name,
                                std::string_view text, Samples& samples) {
  if (feed.type().kind == TypeKind::string) {
    if (!text.empty() && text != "#") {
      samples.set_text(feed.id, text);
    }
    return;
  }
  text = base::trim(text);
  if (is_placeholder(text)) {
    return;
  }
  const auto number =
      feed.type().is_number() ? read_number(feed, column, name, text) : std::nullopt;
  if (number ? store_number(feed, *number, samples) : store_word(feed, name, text, samples)) {
    return;
  }
  std::string expected = "a value of the type " + to_string(feed.type());
  if (feed.type().is_number() && (!number || feed.type().is_real())) {
    expected = number && feed.wanted->is_unsigned ? "a number of 0 or more" : "a number";
  }
  throw LineFault(
      fmt::format("{} under {} is not {}; correct it, put # for no value, or leave the column out "
                  "with --map {}",
                  quote(text), quote(name), expected, quote(std::string(name) + '=')));
}

bool CellReader::counts_in_thousands(const Feed& feed, std::string_view name) const {
  if (feed.signal() == nullptr || feed.signal()->name != "rpm") {
    return false;
  }
  const bool is_native = name == "rpm" && numbers_.separator() == ',';
  return !is_native && feed.unit.value_or(*feed.assumed_unit) == feed.signal()->unit;
}

/// Some apps put a point between the thousands of the engine's speed, and before the decimals of
/// all else.
std::optional<Number> CellReader::read_number(const Feed& feed, std::size_t column,
                                              std::string_view name, std::string_view text) {
  const bool has_mark_after_one_digit = text.size() == 5 && !base::is_digit(text[1]);
  if (!has_mark_after_one_digit || !counts_in_thousands(feed, name) ||
      !numbers_.may_have_thousands(column, text)) {
    return numbers_.read(column, text);
  }
  Number number{std::string(text).erase(1, 1)};
  if (!std::exchange(has_noted_thousands_, true)) {
    notes_.about_line(fmt::format(
        "{} under {} is taken as {}, since no engine turns so slowly; --decimal says otherwise",
        quote(text), quote(name), number.plain));
  }
  return number;
}

bool CellReader::store_number(const Feed& feed, const Number& number, Samples& samples) const {
  if (!number.suffix.empty()) {
    // Some loggers write the unit in every cell: "2100RPM", "87 °C".
    Feed own = feed;
    own.unit = logged_unit(number.suffix);
    const bool may_convert = feed.signal() != nullptr && (!feed.unit || feed.unit == own.unit);
    const auto convert = may_convert ? conversion(*own.unit, feed.signal()->unit) : std::nullopt;
    own.convert = convert.value_or(obd::Conversion{});
    return convert && store_number(own, {number.plain}, samples);
  }
  if (feed.type().is_integer()) {
    if (const auto whole = parse_integer(number.plain, feed.type())) {
      samples.set(feed.id, *whole);
      return true;
    }
  }
  const double real = to_real(number.plain);
  if (feed.signal() == nullptr) {
    if (feed.type().is_real()) {
      samples.set_real(feed.id, real);
    }
    return feed.type().is_real();
  }
  if (feed.wanted->is_unsigned && real < 0 && feed.convert(real) < 0) {
    return false;
  }
  store_reading(feed, real, samples);
  return true;
}

bool CellReader::store_word(const Feed& feed, std::string_view name, std::string_view text,
                            Samples& samples) {
  // A signal's "Infinity" is an app's division by zero; any other input may really be infinite.
  if (feed.signal() != nullptr &&
      base::is_among(base::lower(text), "inf|-inf|infinity|-infinity")) {
    return true;
  }
  if (const auto value = parse_value(text, feed.type())) {
    samples.set(feed.id, *value);
    return true;
  }
  if (feed.signal() != nullptr) {
    const std::vector<obd::Choice>& choices = feed.signal()->choices;
    if (const auto choice = std::ranges::find(choices, text, &obd::Choice::label);
        choice != choices.end()) {
      samples.set_number(feed.id, choice->value);
      return true;
    }
  }
  const auto kind = feed.signal() != nullptr ? feed.signal()->kind : obd::Signal::Kind{};
  if (const auto truth = parse_bool(text); truth && kind != obd::Signal::Kind::quantity) {
    store_reading(feed, *truth ? 1 : 0, samples);
    return true;
  }
  // Apps show a state by its name, as "Diesel", and each has names of its own.
  if (kind == obd::Signal::Kind::code && worded_.insert(feed.id).second) {
    notes_.about_line(fmt::format("{} has words such as {} for numbers; they are left out",
                                  quote(name), quote(text)));
  }
  return kind == obd::Signal::Kind::code;
}

bool CellReader::is_cut_short(const Feed& feed, std::size_t column, std::string_view text) const {
  if (text.empty() || is_placeholder(text)) {
    return false;
  }
  if (feed.type().kind == TypeKind::boolean) {
    return base::is_among(base::lower(text), "t|tr|tru|f|fa|fal|fals");
  }
  if (!feed.type().is_number()) {
    return false;
  }
  const bool lacks_decimals = text.find_first_of(".,n") == std::string_view::npos;
  // A unit may end in an "e" too.
  const bool has_word = text.find_first_not_of("0123456789.,-+eE ") != std::string_view::npos;
  const bool ends_in_mark = !has_word && !base::is_digit(text.back());
  return ends_in_mark || (lacks_decimals && numbers_.always_has_decimals(column));
}

}  // namespace app::traces
