#include "app/sources/logs/time/time_reader.hpp"

#include <array>
#include <utility>

#include <fmt/core.h>

#include "core/base/text.hpp"

namespace app::traces {
namespace {

using namespace std::chrono_literals;

/// One unit is factor * 10^power nanoseconds.
struct TimeUnit {
  std::string_view spellings;
  int power;
  std::int64_t factor = 1;
};

constexpr std::array<TimeUnit, 7> time_units{{
    {"s|sec|secs|second|seconds|sek|с|сек", 9},
    {"ms|msec|millis|milliseconds|мс", 6},
    {"us|µs|μs|usec|micros|microseconds", 3},
    {"ns|nsec|nanos|nanoseconds", 0},
    {"min|mins|minutes", 10, 6},
    {"h|hr|hours", 11, 36},
    {"d|days", 11, 864},
}};

/// Spreadsheets count days from 30 December 1899. These are 1970, 2000 and 2060.
constexpr double spreadsheet_day_1970 = 25569;
constexpr double spreadsheet_day_2000 = 36526;
constexpr double spreadsheet_day_2060 = 58441;

constexpr std::string_view date_order_advice =
    R"(say which with --map "COLUMN=time:dmy" or --map "COLUMN=time:mdy")";

bool could_be_spreadsheet_day(double number) {
  return number >= spreadsheet_day_2000 && number < spreadsheet_day_2060;
}

const TimeUnit* find_time_unit(std::string_view spelling) {
  for (const TimeUnit& unit : time_units) {
    if (base::is_among(spelling, unit.spellings)) {
      return &unit;
    }
  }
  return nullptr;
}

Time to_stamp(std::string_view plain, const TimeUnit& unit) {
  const auto scaled = scale(plain, unit.power);
  if (!scaled || std::cmp_greater(scaled->magnitude, max_stamp.count() / unit.factor)) {
    throw LineFault(fmt::format(
        "the time {} is out of range; if its unit is wrong, give it as in --map \"COLUMN=time:ms\"",
        quote(plain)));
  }
  const Time stamp(static_cast<std::int64_t>(scaled->magnitude) * unit.factor);
  return scaled->negative ? -stamp : stamp;
}

}  // namespace

bool is_time_unit(std::string_view spelling) {
  return find_time_unit(base::lower(spelling)) != nullptr;
}

std::optional<WallTime> wall_time(const Timestamp& stamp, DateOrder assumed) {
  const auto day = stamp.date ? stamp.date->day(assumed) : std::nullopt;
  return day ? std::optional<WallTime>(*day + stamp.time_of_day - stamp.zone) : std::nullopt;
}

Time TimeReader::read_number(std::string_view plain) {
  keep_form(Form::number, plain);
  if (unit_.empty()) {
    unit_ = format_.unit.empty() ? guess_unit(plain) : base::lower(format_.unit);
  }
  const TimeUnit* unit = find_time_unit(unit_);
  if (unit == nullptr) {
    throw LineFault(fmt::format("{} is no unit of time; give one as in --map \"COLUMN=time:ms\"",
                                quote(unit_)));
  }
  Time stamp = to_stamp(plain, *unit);
  if (unit == &time_units.back()) {
    // A spreadsheet's days are good to a millisecond at best.
    stamp = std::chrono::round<std::chrono::milliseconds>(stamp);
  }
  if (!clock_.started()) {
    std::optional<WallTime> wall = format_.zero;
    if (unit == &time_units.back() && could_be_spreadsheet_day(to_real(plain))) {
      wall = WallTime(stamp - std::chrono::days(static_cast<int>(spreadsheet_day_1970)));
    } else if (is_unix_time(stamp)) {
      wall = WallTime(stamp);
    } else if (format_.native && stamp >= 0s) {
      clock_.start(0s, wall);
      return place(stamp);
    } else if (wall) {
      *wall += stamp;
    }
    clock_.start(stamp, wall);
    if (wall && (unit == &time_units.back() || !is_unix_time(stamp))) {
      clock_.set_local_time(stamp, {wall->time_since_epoch(), true});
    }
  }
  refuse_spreadsheet_days(stamp);
  if (format_.native) {
    return place(stamp);
  }
  if (format_.since_midnight) {
    follow_end_of_summer_time(stamp);
  }
  const Time unwrapped = unwrap(stamp, 24h, 1h);
  if (format_.since_midnight && stamp < 48h) {
    clock_.set_local_time(unwrapped, {stamp});
  }
  return place(unwrapped);
}

std::string TimeReader::guess_unit(std::string_view plain) const {
  const double number = to_real(plain);
  if (format_.dated && could_be_spreadsheet_day(number)) {
    return "d";
  }
  // As seconds such a number would be out of range, and as a Unix time it fits one unit only.
  double seconds = number;
  for (const char* unit : {"ms", "us", "ns"}) {
    seconds /= 1000;
    const std::chrono::duration<double> stamp(seconds);
    if (stamp > 0s && stamp <= max_stamp && is_unix_time(std::chrono::floor<Time>(stamp))) {
      return unit;
    }
  }
  return "s";
}

void TimeReader::refuse_spreadsheet_days(Time stamp) const {
  // As days this is 43 s, and as seconds it is faster than any OBD port.
  constexpr Time telltale_step = 500us;
  if (steps_ == 0 && previous_ && format_.unit.empty() && unit_ == "s" && stamp > *previous_ &&
      stamp - *previous_ < telltale_step &&
      could_be_spreadsheet_day(std::chrono::duration<double>(stamp).count())) {
    throw LineFault(
        "the times may be seconds or a spreadsheet's days; "
        "say which with --map \"COLUMN=time:s\" or --map \"COLUMN=time:d\"");
  }
}

Time TimeReader::read_timestamp(std::string_view text) {
  const std::optional<Timestamp> stamp = parse_timestamp(text);
  if (!stamp) {
    throw LineFault(fmt::format("{} is not a time", quote(text)));
  }
  if (stamp->fields == Timestamp::Fields::hours_and_minutes && !stamp->date) {
    throw LineFault(fmt::format(
        "{} may be hours and minutes or minutes and seconds; write it as hh:mm:ss", quote(text)));
  }
  const bool is_first = form_ == Form::none;
  keep_form(stamp->date ? Form::date_and_time : Form::time_of_day, text);
  if (is_first) {
    start_at(*stamp);
  }
  const Time time = stamp->time_of_day - stamp->zone;
  const Time turn = stamp->fields == Timestamp::Fields::minutes_and_seconds ? 1h : 24h;
  if (stamp->date && *stamp->date != date_) {
    base_ += days_to(*stamp->date);
    date_ = *stamp->date;
  }
  if (turn == 24h && stamp->zone == 0min && !stamp->is_utc) {
    follow_end_of_summer_time(time);
  }
  if (!stamp->date) {
    const Time unwrapped = unwrap(time, turn, turn / 2);
    if (turn == 24h) {
      clock_.set_local_time(unwrapped, {stamp->time_of_day});
    }
    return place(unwrapped);
  }
  if (stamp->fields == Timestamp::Fields::hours_and_minutes && previous_ == base_ + time) {
    throw LineFault(fmt::format(
        "several rows have the time {}, which has lost its seconds, as happens when a spreadsheet "
        "saves a log; use the original export",
        quote(text)));
  }
  const bool is_dated = date_.order || format_.date_order || date_.first == date_.second;
  const auto day = date_.day(format_.date_order.value_or(DateOrder::day_first));
  const Time midnight = day && is_dated ? day->time_since_epoch() : Time::zero();
  if (!stamp->is_utc || !clock_.wall_time_at_start()) {
    clock_.set_local_time(base_ + time, {midnight + stamp->time_of_day, day && is_dated});
  }
  return place(base_ + time);
}

void TimeReader::start_at(const Timestamp& stamp) {
  std::optional<WallTime> wall;
  if (stamp.date) {
    date_ = *stamp.date;
    if (date_.order || format_.date_order || date_.first == date_.second) {
      wall = wall_time(stamp, format_.date_order.value_or(DateOrder::day_first));
    } else {
      notes_.about_line(fmt::format(
          "the date may have its day or its month first, so alerts are not dated by it; {}",
          date_order_advice));
    }
  } else if (stamp.foreign_date) {
    notes_.about_line("the month's name is unknown, so only the time of day is read");
  }
  clock_.start(stamp.time_of_day - stamp.zone, wall);
}

std::chrono::days TimeReader::days_to(const WrittenDate& date) {
  const auto step = [&](DateOrder order) {
    return *date.day(order) - *date_.day(order);
  };
  if (!format_.date_order) {
    format_.date_order = date_.order ? date_.order : date.order;
  }
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    // Around midnight a clock's correction can also step back a day.
    if (!format_.date_order && std::chrono::abs(step(order)) == std::chrono::days(1)) {
      format_.date_order = order;
    }
  }
  if (!format_.date_order) {
    throw LineFault(fmt::format("the date changes, and may have its day or its month first; {}",
                                date_order_advice));
  }
  return step(*format_.date_order);
}

void TimeReader::keep_form(Form form, std::string_view text) {
  if (form_ != Form::none && form_ != form) {
    throw LineFault(fmt::format("the time {} is not written like those before it", quote(text)));
  }
  form_ = form;
}

// Clocks are put back an hour on the stroke of an hour from midnight to four. Any other step back
// is more likely the seam between two logs.
void TimeReader::follow_end_of_summer_time(Time time_of_day) {
  constexpr Time longest_pause = 15min;
  if (!previous_) {
    return;
  }
  const Time unchanged = time_of_day + 1h;
  const Time stroke = std::chrono::floor<std::chrono::hours>(unchanged);
  const bool has_struck = *previous_ < base_ + stroke && stroke % 24h <= 4h;
  if (has_struck && base_ + unchanged - *previous_ <= longest_pause) {
    base_ += 1h;
    notes_.about_line("the clock goes back an hour, which is taken as the end of summer time");
  }
}

// A clock that starts again after each `turn` has done so if that explains a step back as a pause.
Time TimeReader::unwrap(Time stamp, Time turn, Time longest_pause) {
  const Time step = previous_ ? base_ + stamp - *previous_ : 0s;
  if (step < -turn + longest_pause && step > -turn) {
    base_ += turn;
  } else if (form_ != Form::number && step > turn - max_step_back && step < turn) {
    base_ -= turn;
  }
  return base_ + stamp;
}

Time TimeReader::place(Time stamp) {
  if (previous_ && stamp != *previous_) {
    ++steps_;
  }
  previous_ = stamp;
  return clock_.place(stamp);
}

}  // namespace app::traces
