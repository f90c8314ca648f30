#include <boost/asio/serial_port.hpp>
#include <sys/file.h>
#include <termios.h>

#include "obd/link/io/ports.hpp"
#include "obd/link/io/stream_port.hpp"

namespace obd {
namespace {

namespace asio = boost::asio;
namespace errc = boost::system::errc;

class SerialPort final : public StreamPort<asio::serial_port> {
 public:
  SerialPort(AsioLoop& loop, std::string device) : StreamPort(loop), device_(std::move(device)) {}

  std::string name() const override { return device_; }
  bool has_baud_rate() const override { return true; }

  void open() override {
    ErrorCode error;
    if (stream().open(device_, error)) {
      fail(explain(error));
    } else if (::flock(stream().native_handle(), LOCK_EX | LOCK_NB) != 0) {
      // Two testers on one adapter would take each other's replies.
      fail(explain(make_error_code(errc::device_or_resource_busy)));
    } else {
      using Base = asio::serial_port_base;
      std::ignore = stream().set_option(Base::flow_control(Base::flow_control::none), error);
      std::ignore = stream().set_option(Base::stop_bits(Base::stop_bits::one), error);
      ::tcflush(stream().native_handle(), TCIFLUSH);
      opened();
    }
  }

  void close() override {
    // The kernel would wait half a minute for output that a dead device never takes.
    if (is_open()) {
      ::tcflush(stream().native_handle(), TCOFLUSH);
    }
    StreamPort::close();
  }

  void set_baud_rate(unsigned baud) override {
    // A device that lacks the rate stays at its own, and the greeting shows whether that works.
    ErrorCode ignored;
    std::ignore = stream().set_option(asio::serial_port_base::baud_rate(baud), ignored);
  }

 private:
  bool send(std::string_view bytes) override {
    return std::cmp_equal(::write(stream().native_handle(), bytes.data(), bytes.size()),
                          bytes.size());
  }

  DeviceError explain(const ErrorCode& error) const {
    if (error == errc::no_such_file_or_directory || error == errc::no_such_device_or_address) {
      const bool bluetooth = device_.find("rfcomm") != std::string::npos;
      return {device_ + " does not exist; " +
                  (bluetooth ? "use --source bluetooth:ADDRESS, which needs no `rfcomm bind`"
                             : "plug the adapter in, and look for it in /dev/serial/by-id"),
              true};
    }
    if (error == errc::permission_denied || error == errc::operation_not_permitted) {
      return {"permission denied for " + device_ +
                  "; join its group with `sudo usermod -aG dialout $USER`, and log in again",
              true};
    }
    if (error == errc::device_or_resource_busy) {
      return {device_ + " is in use; stop the other program (`fuser " + device_ + "` names it)",
              true};
    }
    if (error == errc::inappropriate_io_control_operation || error == errc::is_a_directory) {
      return {device_ + " is not a serial device; a recorded drive is played with sim:" + device_,
              true};
    }
    return {"cannot open " + device_ + ": " + error.message()};
  }

  std::string device_;
};

}  // namespace

std::unique_ptr<BytePort> make_serial_port(AsioLoop& loop, std::string device) {
  return std::make_unique<SerialPort>(loop, std::move(device));
}

}  // namespace obd
