#include "obd/link/io/simulated_port.hpp"

#include <algorithm>
#include <utility>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// A start bit, eight data bits and a stop bit.
constexpr int bits_per_byte = 10;
/// For the chip to turn a line into a frame.
constexpr Time chip_time = 1ms;

}  // namespace

SimulatedPort::SimulatedPort(EventLoop& loop, WireLog& log, sim::Setup setup)
    : loop_(loop),
      log_(log),
      setup_(std::move(setup)),
      adapter_(setup_),
      end_(sim::end_of(setup_).value_or(never)) {}

Clock::Woken SimulatedPort::wait(Time until) {
  if (now_ >= end_) {
    return Woken::by_end_of_drive;
  }
  const Time news = open_ ? adapter_.next_event().value_or(never) : never;
  const Time next = std::max(now_, std::min({until, news, end_}));
  if (loop_.take_interrupt() || !keep_pace(next)) {
    return Woken::by_interrupt;
  }
  now_ = next;
  return Woken::by_input_or_time;
}

bool SimulatedPort::keep_pace(Time until) {
  if (!setup_.pace && until != never) {
    return true;
  }
  const double pace = setup_.pace.value_or(0);
  const Time real = until == never ? never : std::chrono::ceil<Time>(until / pace);
  while (loop_.now() < real) {
    if (loop_.wait(real) == Woken::by_interrupt) {
      now_ = std::clamp(std::chrono::floor<Time>(loop_.now() * pace), now_, until);
      return false;
    }
  }
  return true;
}

void SimulatedPort::open() {
  open_ = adapter_.connect(now_);
  if (!open_) {
    error_ = {"the simulated adapter cannot be reached"};
  }
}

void SimulatedPort::close() {
  open_ = false;
  error_.reset();
}

void SimulatedPort::write(std::string_view bytes) {
  log_.text(now_, WireLog::Direction::sent, bytes);
  adapter_.receive(bytes, now_);
  delivery_ = chip_time;
  if (setup_.baud != 0) {
    delivery_ += Time(1s) * bits_per_byte * std::ssize(bytes) / setup_.baud;
  }
}

std::string SimulatedPort::read() {
  if (!open_) {
    return {};
  }
  std::string bytes = adapter_.transmit(now_);
  log_.text(now_, WireLog::Direction::received, bytes);
  if (adapter_.hung_up(now_)) {
    error_ = {"the simulated adapter has hung up"};
  }
  return bytes;
}

}  // namespace obd
