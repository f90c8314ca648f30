#include "app/pipeline/host/calendar.hpp"

#include <ctime>

#include <sys/timex.h>
#include <unistd.h>

namespace app::host {
namespace {

using namespace std::chrono;

bool exists(const char* path) {
  return ::access(path, F_OK) == 0;
}

/// A board without a battery-backed clock starts from a time that it saved in a file.
bool resumes_a_saved_time() {
  static const bool resumes = !exists("/dev/rtc0") && (exists("/etc/fake-hwclock.data") ||
                                                       exists("/var/lib/systemd/timesync/clock"));
  return resumes;
}

/// The kernel drops the mark after some hours without a server, when the clock is still good.
bool has_been_synchronised() {
  static bool seen = false;
  timex state{};
  seen = seen || exists("/run/systemd/timesync/synchronized") ||
         (::adjtimex(&state) >= 0 && (state.status & STA_UNSYNC) == 0);
  return seen;
}

}  // namespace

double LocalTime::hour() const {
  return duration<double, hours::period>(shown - floor<days>(shown)).count();
}

std::optional<int> LocalTime::weekday() const {
  const std::chrono::weekday day{sys_days(floor<days>(shown))};
  return is_dated ? std::optional(static_cast<int>(day.iso_encoding())) : std::nullopt;
}

LocalTime to_local(system_clock::time_point instant) {
  const std::time_t whole_seconds = system_clock::to_time_t(instant);
  std::tm fields{};
  ::localtime_r(&whole_seconds, &fields);
  return {instant.time_since_epoch() + seconds(fields.tm_gmtoff), true};
}

std::optional<LocalTime> local_time_now() {
  constexpr sys_days earliest_credible = 2020y / January / 1;
  const system_clock::time_point now = system_clock::now();
  if (now < earliest_credible || (resumes_a_saved_time() && !has_been_synchronised())) {
    return std::nullopt;
  }
  return to_local(now);
}

}  // namespace app::host
