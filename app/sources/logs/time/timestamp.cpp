#include "app/sources/logs/time/timestamp.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "app/sources/logs/time/months.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

using namespace std::chrono_literals;

/// Nanoseconds since 1970 must fit 63 bits, with room for a difference.
constexpr int first_year = 1900;
constexpr int last_year = 2100;

/// Of at most nine digits.
int value_of(std::string_view digits) {
  int value = 0;
  for (const char digit : digits.substr(0, 9)) {
    value = value * 10 + (digit - '0');
  }
  return value;
}

std::size_t find_clock_colon(std::string_view text) {
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == ':' && base::is_digit(text[at - 1]) && base::is_digit(text[at + 1])) {
      return at;
    }
  }
  return std::string_view::npos;
}

bool take_clock(std::string_view& text, Timestamp& stamp) {
  std::string_view hours = base::take_digits(text);
  base::consume(text, ":");
  std::string_view minutes = base::take_digits(text);
  const bool has_third = base::consume(text, ":");
  std::string_view seconds = has_third ? base::take_digits(text) : "0";
  std::string fraction;
  if (base::consume(text, ".") || base::consume(text, ",") || base::consume(text, ":")) {
    fraction = base::take_digits(text);
  }
  if (!has_third && fraction.empty()) {
    stamp.fields = Timestamp::Fields::hours_and_minutes;
  } else if (!has_third) {
    stamp.fields = Timestamp::Fields::minutes_and_seconds;
    seconds = std::exchange(minutes, std::exchange(hours, "0"));
  }
  // A stopwatch's hours may pass 24, and a leap second is 60.
  if (hours.size() > 3 || value_of(minutes) > 59 || seconds.empty() || value_of(seconds) > 60) {
    return false;
  }
  fraction.resize(9, '0');
  stamp.time_of_day = value_of(hours) * 1h + value_of(minutes) * 1min + value_of(seconds) * 1s +
                      value_of(fraction) * 1ns;
  return true;
}

/// Takes "+02:00", "-0500" or "+2" out of the text after the clock time.
std::optional<std::chrono::minutes> take_zone(std::string& text) {
  const std::size_t sign = text.find_first_of("+-");
  if (sign == std::string::npos) {
    return 0min;
  }
  std::string_view rest = std::string_view(text).substr(sign + 1);
  const std::string_view digits = base::take_digits(rest);
  const std::string_view minutes = base::consume(rest, ":")
                                       ? base::take_digits(rest)
                                       : digits.substr(std::min<std::size_t>(digits.size(), 2));
  const std::chrono::minutes zone = value_of(digits.substr(0, 2)) * 1h + value_of(minutes) * 1min;
  if (digits.empty() || zone > 14h) {
    return std::nullopt;
  }
  const bool behind = text[sign] == '-';
  text.erase(sign, text.size() - rest.size() - sign);
  return behind ? -zone : zone;
}

/// What stands around the clock time.
struct DateParts {
  std::vector<std::string_view> numbers;
  std::optional<int> month;
  std::optional<bool> afternoon;
  bool has_other_word = false;

  void add(std::string_view text, bool may_name_month) {
    while (!text.empty()) {
      const std::string_view word(text.begin(), std::ranges::find_if_not(text, base::is_letter));
      if (base::is_digit(text.front())) {
        numbers.push_back(base::take_digits(text));
      } else {
        add_word(word, may_name_month);
        text.remove_prefix(std::max<std::size_t>(word.size(), 1));
      }
    }
  }

  void add_word(std::string_view word, bool may_name_month) {
    if (base::is_among(word, "am|a|上午|午前|오전")) {
      afternoon = false;
    } else if (base::is_among(word, "pm|p|下午|午後|오후")) {
      afternoon = true;
    } else if (may_name_month && !word.empty() && word != "t") {
      // The last name counts, since a weekday comes first.
      const std::optional<int> named = find_month(word);
      month = named ? named : month;
      has_other_word |= !named;
    }
  }
};

int full_year(std::string_view digits) {
  return value_of(digits) + (digits.size() <= 2 ? 2000 : 0);
}

std::optional<WrittenDate> to_date(const DateParts& parts, bool dotted) {
  const auto& numbers = parts.numbers;
  const bool year_first = numbers.front().size() == 4;
  if (numbers.size() == 2 && parts.month) {
    return WrittenDate{full_year(numbers[year_first ? 0 : 1]),
                       value_of(numbers[year_first ? 1 : 0]), *parts.month, DateOrder::day_first};
  }
  if (numbers.size() == 1 && numbers[0].size() == 8) {
    const int packed = value_of(numbers[0]);
    return WrittenDate{packed / 10000, packed / 100 % 100, packed % 100, DateOrder::month_first};
  }
  if (numbers.size() != 3) {
    return std::nullopt;
  }
  if (year_first) {
    return WrittenDate{value_of(numbers[0]), value_of(numbers[1]), value_of(numbers[2]),
                       DateOrder::month_first};
  }
  WrittenDate date{full_year(numbers[2]), value_of(numbers[0]), value_of(numbers[1])};
  if (date.second > 12) {
    date.order = DateOrder::month_first;
  } else if (date.first > 12 || dotted) {
    date.order = DateOrder::day_first;
  }
  return date;
}

bool apply_half_of_day(std::optional<bool> afternoon, std::chrono::nanoseconds& time_of_day) {
  if (!afternoon) {
    return true;
  }
  const bool fits = time_of_day < 13h || (*afternoon && time_of_day < 24h);
  time_of_day = time_of_day % 12h + (*afternoon ? 12h : 0h);
  return fits;
}

}  // namespace

std::optional<std::chrono::sys_days> WrittenDate::day(DateOrder assumed) const {
  const bool day_first = order.value_or(assumed) == DateOrder::day_first;
  if (year < first_year || year > last_year || first > 31 || second > 31) {
    return std::nullopt;
  }
  const auto date =
      std::chrono::year(year) / (day_first ? second : first) / (day_first ? first : second);
  return date.ok() ? std::optional(std::chrono::sys_days(date)) : std::nullopt;
}

bool has_clock_time(std::string_view text) {
  return find_clock_colon(text) != std::string_view::npos;
}

std::optional<Timestamp> parse_timestamp(std::string_view text) {
  std::size_t start = find_clock_colon(text);
  if (start == std::string_view::npos) {
    return std::nullopt;
  }
  while (start > 0 && base::is_digit(text[start - 1])) {
    --start;
  }
  std::string before = base::lower(text.substr(0, start));
  text.remove_prefix(start);
  Timestamp stamp;
  if (!take_clock(text, stamp)) {
    return std::nullopt;
  }
  if (before.empty() && text.empty()) {
    return stamp;
  }

  std::string after = base::lower(text);
  for (const std::string_view blank : {"\u00A0", "\u202F"}) {
    base::replace_all(before, blank, " ");
    base::replace_all(after, blank, " ");
  }
  stamp.is_utc = base::is_among(base::trim(after), "z|utc|gmt");
  const auto zone = take_zone(after);
  DateParts parts;
  parts.add(before, true);
  parts.add(after, false);
  if (!zone || !apply_half_of_day(parts.afternoon, stamp.time_of_day)) {
    return std::nullopt;
  }
  stamp.zone = *zone;
  if (parts.numbers.empty()) {
    return before.starts_with('-') || parts.has_other_word ? std::nullopt : std::optional(stamp);
  }
  stamp.date = to_date(parts, before.find('.') != std::string::npos);
  stamp.foreign_date = !stamp.date && parts.numbers.size() == 2 && parts.has_other_word;
  const bool valid = stamp.date && stamp.date->day(DateOrder::day_first);
  return valid || stamp.foreign_date ? std::optional(stamp) : std::nullopt;
}

}  // namespace app::traces
