#include "obd/link/io/simulated_port.hpp"

namespace obd {
namespace {

using namespace std::chrono_literals;

/// A start bit, eight data bits and a stop bit.
constexpr int bits_per_byte = 10;
/// For the chip to turn a line into a frame.
constexpr Time chip_time = 1ms;

}  // namespace

void SimulatedPort::open() {
  open_ = adapter_->connect(loop_.now());
  if (!open_) {
    error_ = {"the simulated adapter cannot be reached"};
  }
}

void SimulatedPort::close() {
  adapter_->disconnect();
  open_ = false;
  error_.reset();
}

void SimulatedPort::write(std::string_view bytes) {
  log_.text(loop_.now(), WireEntry::Kind::sent, bytes);
  adapter_->receive(bytes, loop_.now());
  delivery_ = chip_time;
  if (setup_.baud != 0) {
    delivery_ += Time(1s) * bits_per_byte * std::ssize(bytes) / setup_.baud;
  }
}

std::string SimulatedPort::read() {
  if (!open_) {
    return {};
  }
  std::string bytes = adapter_->transmit(loop_.now());
  log_.text(loop_.now(), WireEntry::Kind::received, bytes);
  if (adapter_->hung_up(loop_.now())) {
    log_.hang_up(loop_.now());
    error_ = {"the simulated adapter has hung up"};
  }
  return bytes;
}

}  // namespace obd
