#include "app/commands/cli/run/process_signals.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>

namespace app::cli {
namespace {

// A handler can reach nothing but globals.
std::atomic<obd::Loop*> waiting_loop;
std::atomic<const char*> stop_signal;
std::atomic<bool> reload_wanted;
std::atomic<bool> wake_wanted;

void on_signal(int number) {
  if (number == SIGHUP) {
    reload_wanted = true;
  } else if (number == SIGUSR1) {
    wake_wanted = true;
  } else {
    stop_signal = number == SIGINT ? "SIGINT" : "SIGTERM";
  }
  if (obd::Loop* loop = waiting_loop) {
    const int saved = errno;
    loop->interrupt();
    errno = saved;
  }
}

/// Looks first: this is on every turn of the polling loop, and an exchange locks the bus.
bool take(std::atomic<bool>& wanted) {
  return wanted && wanted.exchange(false);
}

}  // namespace

ProcessSignals::ProcessSignals(obd::Loop& loop) {
  waiting_loop = &loop;
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGUSR1}) {
    sigaction(number, &action, nullptr);
  }
}

ProcessSignals::~ProcessSignals() {
  waiting_loop = nullptr;
}

const char* ProcessSignals::stop_requested() const {
  return stop_signal;
}

bool ProcessSignals::take_reload() {
  return take(reload_wanted);
}

bool ProcessSignals::take_wake() {
  return take(wake_wanted);
}

}  // namespace app::cli
