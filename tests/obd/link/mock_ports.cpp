#include "mock_ports.hpp"

#include <algorithm>
#include <array>

#include "obd/elm327/driver.hpp"
#include "obd/link/tester.hpp"

namespace obd::test {
Connection MockDevice::connect(std::shared_ptr<Transport> transport, const LinkOptions& options) {
  Connection connection{loop_, std::make_unique<Tester>(std::move(transport), options)};
  loop_->attach(*this);
  loop_->attach(*connection.link);
  return connection;
}

void ScriptedAdapter::say(std::string bytes, Time delay) {
  const Time earliest = output_.empty() ? Time::zero() : output_.back().first;
  output_.emplace_back(std::max(earliest, std::max(now(), opened_at_ + link_delay) + delay),
                       std::move(bytes));
}

std::string ScriptedAdapter::usual_reply(const std::string& command) const {
  if (const auto found = replies.find(command); found != replies.end()) {
    return found->second;
  }
  if (command.starts_with("AT")) {
    return other_at_commands;
  }
  return command.size() % 2 == 0 ? "NO DATA\r\r>" : "?\r\r>";
}

std::size_t ScriptedAdapter::count(const std::string& command) const {
  return static_cast<std::size_t>(
      std::ranges::count_if(heard, [&](const auto& line) { return line.second == command; }));
}

Connection ScriptedAdapter::link(const LinkOptions& options) {
  return connect(std::make_shared<elm327::Driver>(*this, options.baud), options);
}

Survey ScriptedAdapter::scan(const Names& signals, const LinkOptions& options) {
  std::vector<Signal> wanted;
  for (const std::string& signal : signals) {
    wanted.push_back(*Catalogue().find(signal));
  }
  const Connection connection = link(options);
  return survey(*connection.loop, *connection.link, wanted);
}

void ScriptedAdapter::open() {
  open_ = true;
  opened_at_ = now();
  hangs_up_at_ = never;
  output_.clear();
  openings.push_back(heard.size());
}

std::optional<DeviceError> ScriptedAdapter::error() const {
  if (now() < hangs_up_at_) {
    return std::nullopt;
  }
  return DeviceError{"the script has hung up"};
}

void ScriptedAdapter::write(std::string_view bytes) {
  const std::string command(bytes.substr(0, bytes.size() - 1));
  heard.emplace_back(now(), bytes.ends_with('\r') ? command : std::string(bytes));
  if (!intercept || !intercept(command)) {
    say(usual_reply(command));
  }
}

std::string ScriptedAdapter::read() {
  std::string bytes;
  for (; !output_.empty() && output_.front().first <= now(); output_.pop_front()) {
    bytes += output_.front().second;
  }
  return bytes;
}

Time ScriptedAdapter::deadline() const {
  return open_ ? std::min(hangs_up_at_, output_.empty() ? never : output_.front().first) : never;
}

MockController::MockController(const sim::Setup& setup)
    : bus_bitrate(setup.car.protocol >= Protocol::can_11bit_250k ? 250'000 : 500'000),
      bus_(setup) {}

Connection MockController::link(const LinkOptions& options) {
  const can::Settings settings{options.bitrate, options.functional_flow_control};
  return connect(std::make_shared<can::Driver>(*this, settings), options);
}

can::InterfaceStatus MockController::open() {
  open_ = true;
  stopped_ = false;
  set_filter(can::Filter::everything);
  return status;
}

bool MockController::start(std::uint32_t bitrate, can::Mode new_mode) {
  stopped_ = chip == Chip::ems_usb && new_mode == can::Mode::listen_only;
  if (stopped_) {
    stop();
    return false;
  }
  constexpr std::array names{"normal ", "listen ", "one-shot "};
  controls.push_back(names.at(static_cast<std::size_t>(new_mode)) + std::to_string(bitrate));
  status.up = true;
  status.bitrate = bitrate;
  mode = new_mode;
  status.stuck = false;
  injected.clear();
  return true;
}

void MockController::stop() {
  controls.emplace_back("stop");
  status.up = false;
  stopped_ = true;
  injected.clear();
}

void MockController::restart() {
  controls.emplace_back("restart");
  status.stuck = false;
}

void MockController::set_filter(can::Filter filter) {
  while (bus_.transmit(now())) {
  }
  filter_ = filter;
}

bool MockController::send(const CanFrame& frame) {
  check_up();
  if (queue_full) {
    return false;
  }
  sent.push_back(frame);
  if (mode == can::Mode::listen_only) {
    return true;
  }
  if (!bitrate_fits()) {
    ++disturbances;
    injected.emplace_back(error_in_sending());
  } else if (bus_.receive(frame, now())) {
    injected.emplace_back(can::Confirmed{});
  } else {
    injected.emplace_back(chip == Chip::mcp2515 ? can::BusEvent::send_errors_rising
                                                : can::BusEvent::unacknowledged);
  }
  return true;
}

can::BusEvent MockController::error_in_sending() const {
  if (chip == Chip::mcp2515) {
    return can::BusEvent::send_errors_rising;
  }
  return chip == Chip::candlelight ? can::BusEvent::off : can::BusEvent::errors;
}

std::optional<can::Input> MockController::receive() {
  if (stopped_) {
    return std::nullopt;
  }
  check_up();
  if (!injected.empty()) {
    const can::Input input = injected.front();
    injected.pop_front();
    return input;
  }
  while (const auto frame = bus_.transmit(now())) {
    if (!bitrate_fits() && (filter_ != can::Filter::everything || chip == Chip::candlelight)) {
      continue;
    }
    if (!bitrate_fits() && chip == Chip::mcp2515 && mode == can::Mode::listen_only) {
      noise_ = (noise_ * 5 + 77) % 0x800;
      return CanFrame{.id = {noise_}, .size = 8};
    }
    if (!bitrate_fits()) {
      return chip == Chip::mcp2515 ? can::BusEvent::receive_errors_rising : can::BusEvent::errors;
    }
    if (filter_ == can::Filter::everything ||
        (filter_ == can::Filter::diagnostic && is_reply(frame->id)) ||
        (filter_ == can::Filter::makers_diagnostic && frame->id.value >= 0x600)) {
      received.emplace_back(now(), *frame);
      return *frame;
    }
  }
  return std::nullopt;
}

Time MockController::deadline() const {
  if (!open_ || stopped_) {
    return never;
  }
  return injected.empty() ? bus_.next_event().value_or(never) : now();
}

void MockController::check_up() const {
  if (!status.up) {
    throw can::Error("can0 is down", true);
  }
}

}  // namespace obd::test
