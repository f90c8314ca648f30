// Preloaded, this sets the wall clock ten years back while the file named by LATE_CLOCK_FILE
// exists. libfaketime would also shift monotonic timers, which then never fire.

#include <cstdlib>
#include <ctime>

#include <sys/syscall.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's names are reserved
extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
  constexpr std::time_t ten_years = 3650L * 24 * 60 * 60;
  const auto result = static_cast<int>(::syscall(SYS_clock_gettime, clock, time));
  const char* file = std::getenv("LATE_CLOCK_FILE");
  if (result == 0 && clock == CLOCK_REALTIME && file != nullptr && ::access(file, F_OK) == 0) {
    time->tv_sec -= ten_years;
  }
  return result;
}
