#include "obd/loop/asio_loop.hpp"

#include <atomic>
#include <cerrno>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>
#include <sys/eventfd.h>

namespace obd {

namespace asio = boost::asio;
using boost::system::error_code;

/// Within this time of a look at the ports, another is not worth its system call.
constexpr Time fresh_look = std::chrono::milliseconds(1);

struct AsioLoop::State {
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  asio::io_context context{1};
  asio::steady_timer timer{context};
  /// What the timer is set to.
  Time armed = never;
  bool notified = false;
  /// When the ports were last looked at.
  Time looked{};

  std::atomic<bool> interrupted = false;
  int wake_descriptor = ::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
  asio::posix::stream_descriptor wake_event{context, wake_descriptor};
};

AsioLoop::AsioLoop() : state_(std::make_unique<State>()) {
  await_interrupt();
}

AsioLoop::~AsioLoop() = default;

Time AsioLoop::now() const {
  return std::chrono::steady_clock::now() - state_->start;
}

Loop::Woken AsioLoop::sleep(Time until) {
  State& state = *state_;
  const Time called = now();
  if (until <= called) {
    if (called - state.looked >= fresh_look) {
      state.context.poll();
      state.looked = called;
    }
  } else {
    if (std::exchange(state.armed, until) != until) {
      state.timer.expires_at(until == never ? asio::steady_timer::time_point::max()
                                            : state.start + until);
      state.timer.async_wait([this](const error_code& error) {
        if (!error) {
          state_->armed = Time::zero();
          notify();
        }
      });
    }
    while (!state.notified && !state.interrupted) {
      state.context.run_one();
    }
    state.looked = now();
  }
  if (take_interrupt()) {
    return Woken::by_interrupt;
  }
  state.notified = false;
  return Woken::by_input_or_time;
}

void AsioLoop::interrupt() {
  const int saved_errno = errno;
  state_->interrupted = true;
  ::eventfd_write(state_->wake_descriptor, 1);
  errno = saved_errno;
}

bool AsioLoop::take_interrupt() {
  return state_->interrupted && state_->interrupted.exchange(false);
}

asio::io_context& AsioLoop::context() {
  return state_->context;
}

void AsioLoop::notify() {
  state_->notified = true;
}

void AsioLoop::await_interrupt() {
  state_->wake_event.async_wait(asio::posix::descriptor_base::wait_read,
                                [this](const error_code& error) {
                                  if (!error) {
                                    eventfd_t count = 0;
                                    ::eventfd_read(state_->wake_descriptor, &count);
                                    await_interrupt();
                                  }
                                });
}

}  // namespace obd
