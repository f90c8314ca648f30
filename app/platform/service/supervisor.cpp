#include "app/platform/service/supervisor.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdlib>

#include <sys/socket.h>
#include <sys/un.h>

#include "core/base/text.hpp"

namespace app::service {
namespace {

std::string_view environment(const char* variable) {
  const char* value = std::getenv(variable);
  return value == nullptr ? "" : value;
}

/// Zero if the variable is not a number.
std::int64_t environment_number(const char* variable) {
  return base::parse_number<std::int64_t>(environment(variable)).value_or(0);
}

}  // namespace

Supervisor::Supervisor() : address_(environment("NOTIFY_SOCKET")) {
  if (address_.empty() || address_.size() > sizeof(sockaddr_un::sun_path)) {
    return;
  }
  if (address_.front() == '@') {
    address_.front() = '\0';
  }
  socket_ = base::Descriptor(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));

  const std::chrono::microseconds timeout(environment_number("WATCHDOG_USEC"));
  const std::int64_t watched = environment_number("WATCHDOG_PID");
  if (timeout.count() > 0 && (watched == 0 || watched == ::getpid())) {
    // A call that comes just too early puts the feeding off by a period, to half the timeout.
    feeding_period_ = timeout / 4;
  }
}

void Supervisor::status(std::string_view text) const {
  std::string message = "STATUS=" + std::string(text);
  // A second line would be read as another command.
  std::ranges::replace(message, '\n', ' ');
  notify(message);
}

void Supervisor::alive() {
  if (!feeding_period_) {
    return;
  }
  const auto now = std::chrono::steady_clock::now();
  if (now >= next_feeding_) {
    next_feeding_ = now + *feeding_period_;
    notify("WATCHDOG=1");
  }
}

void Supervisor::notify(std::string_view message) const {
  if (!socket_.is_open()) {
    return;
  }
  sockaddr_un address{.sun_family = AF_UNIX};
  std::ranges::copy(address_, address.sun_path);
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + address_.size());
  // A supervisor that does not listen is no reason to stop watching the car.
  ::sendto(socket_.get(), message.data(), message.size(), MSG_NOSIGNAL,
           reinterpret_cast<const sockaddr*>(&address), size);
}

}  // namespace app::service
