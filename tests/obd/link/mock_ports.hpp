#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "obd/can/driver.hpp"
#include "obd/link/options.hpp"
#include "obd/link/survey.hpp"
#include "obd/loop/virtual_loop.hpp"
#include "obd/protocol/transport/byte_port.hpp"
#include "obd/sim/car/can_bus.hpp"
#include "rig.hpp"

namespace obd::test {

/// A device in virtual time, which jumps to its next input.
class MockDevice : public Source {
 public:
  Time now() const { return loop_->now(); }
  void advance(Time /*now*/) override {}
  bool has_events() const override { return false; }

 protected:
  /// Call it once. The device must outlive the result.
  Connection connect(std::shared_ptr<Transport> transport, const LinkOptions& options);

 private:
  std::shared_ptr<Loop> loop_ = std::make_shared<VirtualLoop>();
};

/// An adapter that says exactly what it is told to. It shares no code with the simulator, knows no
/// frame count, says OK to every AT command, and has a car with one ECU that takes one PID at a
/// time.
class ScriptedAdapter : public MockDevice, public BytePort {
 public:
  /// The bytes that answer a command, the prompt included.
  std::map<std::string, std::string> replies{
      {"ATI", "ELM327 v1.5\r\r>"},
      {"ATZ", "\r\rELM327 v1.5\r\r>"},
      {"ATDPN", "A6\r\r>"},
      {"ATRV", "?\r\r>"},
      {"0100", "7E8 06 41 00 08 18 00 00 \r\r>"},
      {"0105", "7E8 03 41 05 7B \r\r>"},
      {"010C", "7E8 04 41 0C 1A F8 \r\r>"},
      {"010D", "7E8 03 41 0D 32 \r\r>"},
  };
  std::string other_at_commands = "OK\r\r>";
  /// Sees each command first. If it returns true it has dealt with it, through say().
  std::function<bool(const std::string&)> intercept;
  /// Every line received, and when.
  std::vector<std::pair<Time, std::string>> heard;

  /// How many lines had been heard at each opening of the port.
  std::vector<std::size_t> openings;
  /// After each opening, commands wait this long for the link behind the port.
  Time link_delay{};

  /// The port reads end-of-file after `delay`, until it is opened again.
  void hang_up(Time delay = {}) { hangs_up_at_ = now() + delay; }
  /// After what has been said before, as on a serial line.
  void say(std::string bytes, Time delay = std::chrono::milliseconds(20));
  std::string usual_reply(const std::string& command) const;
  std::size_t count(const std::string& command) const;
  /// The adapter must outlive the link.
  Connection link(const LinkOptions& options = {});
  /// What `obdmon scan` finds of these signals.
  Survey scan(const Names& signals, const LinkOptions& options = {});

  std::string name() const override { return "the script"; }
  void open() override;
  bool is_open() const override { return open_; }
  std::optional<DeviceError> error() const override;
  void close() override { open_ = false; }
  bool has_baud_rate() const override { return false; }
  void set_baud_rate(unsigned /*baud*/) override {}
  void write(std::string_view bytes) override;
  std::string read() override;

 private:
  Time deadline() const override;

  bool open_ = false;
  Time opened_at_{};
  Time hangs_up_at_ = never;
  std::deque<std::pair<Time, std::string>> output_;
};

/// A CAN controller on the simulated car's bus, with what libsocketcan would do to it.
class MockController final : public MockDevice, public can::Port {
 public:
  explicit MockController(const sim::Setup& setup);

  can::InterfaceStatus status{.up = true};
  can::Mode mode = can::Mode::normal;
  /// As "listen 500000", "stop".
  std::vector<std::string> controls;
  std::vector<CanFrame> sent;
  /// The frames of the bus that it has handed up, and when.
  std::vector<std::pair<Time, CanFrame>> received;
  /// Input to deliver next.
  std::deque<can::Input> injected;
  bool queue_full = false;

  /// What the chip makes of another bitrate than its own.
  enum class Chip {
    /// Reports each error.
    sja1000,
    /// Hands up corrupt frames while it listens, and reports only its counters.
    mcp2515,
    /// Reports no error but bus-off, and hears nothing.
    candlelight,
    /// Reports each error, and has no listen-only mode.
    ems_usb,
  };
  Chip chip = Chip::sja1000;
  std::uint32_t bus_bitrate;
  /// The frames that were sent at another rate than the bus's.
  std::size_t disturbances = 0;
  std::optional<unsigned> error_count;

  /// The controller must outlive the link.
  Connection link(const LinkOptions& options = {});

  std::string name() const override { return "can0"; }
  can::InterfaceStatus open() override;
  void close() override { open_ = false; }
  bool start(std::uint32_t bitrate, can::Mode new_mode) override;
  void stop() override;
  void restart() override;
  std::optional<unsigned> receive_errors() override { return error_count; }
  void set_filter(can::Filter filter) override;
  bool send(const CanFrame& frame) override;
  std::optional<can::Input> receive() override;

 private:
  Time deadline() const override;
  bool bitrate_fits() const { return status.bitrate.value_or(bus_bitrate) == bus_bitrate; }
  void check_up() const;
  can::BusEvent error_in_sending() const;

  sim::CanBus bus_;
  std::uint32_t noise_ = 0;
  bool open_ = false;
  bool stopped_ = false;
  can::Filter filter_ = can::Filter::everything;
};

}  // namespace obd::test
