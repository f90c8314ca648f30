#include "app/outputs/delivery/hang_up_watch.hpp"

#include <array>

#include <poll.h>
#include <sys/eventfd.h>

#include "app/platform/service/thread.hpp"

namespace app {
namespace {

/// False if the stop event comes first.
bool await_hang_up(int descriptor, int stop_event) {
  // A hang-up is reported without being asked for.
  std::array<pollfd, 2> watched{{{.fd = descriptor}, {.fd = stop_event, .events = POLLIN}}};
  while (::poll(watched.data(), watched.size(), -1) < 0 && errno == EINTR) {
  }
  return (watched[0].revents & (POLLERR | POLLHUP)) != 0;
}

}  // namespace

HangUpWatch::HangUpWatch(int descriptor, std::function<void()> on_hang_up) {
  if (!base::is_pipe_or_socket(descriptor) && ::isatty(descriptor) == 0) {
    return;
  }
  stop_event_ = base::Descriptor(::eventfd(0, EFD_CLOEXEC));
  if (!stop_event_.is_open()) {
    throw std::system_error(errno, std::generic_category(), "eventfd");
  }
  thread_ = service::start_thread([this, descriptor, tell = std::move(on_hang_up)] {
    if (await_hang_up(descriptor, stop_event_.get())) {
      tell();
    }
  });
}

HangUpWatch::~HangUpWatch() {
  if (thread_.joinable()) {
    ::eventfd_write(stop_event_.get(), 1);
    thread_.join();
  }
}

}  // namespace app
