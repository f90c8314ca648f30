#include "app/samples/dating.hpp"

#include <ctime>

namespace app {

using std::chrono::days;
using std::chrono::floor;

double LocalTime::hour() const {
  using Hours = std::chrono::duration<double, std::chrono::hours::period>;
  return Hours(shown - floor<days>(shown)).count();
}

std::optional<int> LocalTime::weekday() const {
  const std::chrono::weekday day{std::chrono::sys_days(floor<days>(shown))};
  return is_dated ? std::optional(static_cast<int>(day.iso_encoding())) : std::nullopt;
}

std::optional<LocalTime> Dating::local_time(Time time) const {
  if (local_start) {
    return *local_start + time;
  }
  return start ? in_zone(*start + time, zone_offset_at(*start + time)).local_start : std::nullopt;
}

Time zone_offset_at(Instant instant) {
  const std::time_t whole_seconds = std::chrono::system_clock::to_time_t(instant);
  std::tm fields{};
  ::localtime_r(&whole_seconds, &fields);
  return std::chrono::seconds(fields.tm_gmtoff);
}

}  // namespace app
