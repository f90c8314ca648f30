#include "app/sources/live/host_clock.hpp"

#include <sys/timex.h>
#include <unistd.h>

namespace app {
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

Dating dating_by_host_clock(Time now) {
  constexpr sys_days earliest_credible = 2020y / January / 1;
  const system_clock::time_point instant = system_clock::now();
  if (instant < earliest_credible || (resumes_a_saved_time() && !has_been_synchronised())) {
    return {};
  }
  return Dating::in_zone(floor<milliseconds>(instant - now), zone_offset_at(instant));
}

bool agree(const Dating& first, const Dating& second) {
  if (!first.local_start || !second.local_start) {
    return first == second;
  }
  return abs(*first.start - *second.start) < 1s &&
         abs(first.local_start->shown - second.local_start->shown) < 1s;
}

}  // namespace app
