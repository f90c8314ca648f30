#include <array>
#include <tuple>
#include <utility>

#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/serial_port.hpp>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "obd/link/io/ports.hpp"

namespace obd {
namespace {

namespace asio = boost::asio;
namespace errc = boost::system::errc;
using asio::ip::tcp;
using boost::system::error_code;
using Addresses = tcp::resolver::results_type;

/// What a serial port and a socket share: reading, and the bookkeeping of a connection.
template <typename Stream>
class StreamPort : public BytePort {
 public:
  StreamPort(AsioLoop& loop, WireLog& log) : loop_(loop), log_(log), stream_(loop.context()) {}

  bool is_open() const final { return open_; }
  std::optional<DeviceError> error() const final { return error_; }

  void close() override {
    error_code ignored;
    std::ignore = stream_.close(ignored);
    ++connection_;
    open_ = false;
    reading_ = false;
    error_.reset();
    received_.clear();
  }

  void write(std::string_view bytes) final {
    log_.text(loop_.now(), WireEntry::Kind::sent, bytes);
    if (!send(bytes)) {
      fail({name() + " takes no more data; is the adapter still there?"});
    }
  }

  std::string read() final {
    // Reading on only when asked keeps a flood from filling memory.
    if (open_ && !error_ && !std::exchange(reading_, true)) {
      stream_.async_read_some(
          asio::buffer(buffer_),
          guarded<std::size_t>([this](const error_code& error, std::size_t count) {
            accept(error, {buffer_.data(), count});
          }));
    }
    return std::exchange(received_, {});
  }

 protected:
  /// All of it at once and without blocking, or false.
  virtual bool send(std::string_view bytes) = 0;

  Stream& stream() { return stream_; }
  void opened() { open_ = true; }
  void fail(DeviceError error) { error_ = std::move(error); }

  /// A handler that runs only for the connection that has started it, and then wakes the loop.
  template <typename Result, typename Handler>
  auto guarded(Handler handler) {
    return
        [this, handler, connection = connection_](const error_code& error, const Result& result) {
          if (connection == connection_) {
            handler(error, result);
            loop_.notify();
          }
        };
  }

 private:
  /// A Bluetooth device whose peer has gone reads as end-of-file.
  void accept(const error_code& error, std::string_view bytes) {
    reading_ = false;
    log_.text(loop_.now(), WireEntry::Kind::received, bytes);
    received_ += bytes;
    if (error) {
      const std::string cause = error == asio::error::eof ? "" : " (" + error.message() + ")";
      log_.hang_up(loop_.now());
      fail({name() + " has hung up" + cause});
    }
  }

  AsioLoop& loop_;
  WireLog& log_;
  Stream stream_;
  unsigned connection_ = 0;
  bool open_ = false;
  bool reading_ = false;
  std::optional<DeviceError> error_;
  std::array<char, 1024> buffer_{};
  std::string received_;
};

class SerialPort final : public StreamPort<asio::serial_port> {
 public:
  SerialPort(AsioLoop& loop, WireLog& log, std::string device)
      : StreamPort(loop, log), device_(std::move(device)) {}

  std::string name() const override { return device_; }
  bool has_baud_rate() const override { return true; }

  void open() override {
    error_code error;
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
    error_code ignored;
    std::ignore = stream().set_option(asio::serial_port_base::baud_rate(baud), ignored);
  }

 private:
  bool send(std::string_view bytes) override {
    return std::cmp_equal(::write(stream().native_handle(), bytes.data(), bytes.size()),
                          bytes.size());
  }

  DeviceError explain(const error_code& error) const {
    if (error == errc::no_such_file_or_directory || error == errc::no_such_device_or_address) {
      const bool bluetooth = device_.find("rfcomm") != std::string::npos;
      return {device_ + " does not exist; " +
                  (bluetooth ? "pair the adapter, and run `sudo rfcomm bind 0 ADDRESS`"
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

class TcpPort final : public StreamPort<tcp::socket> {
 public:
  TcpPort(AsioLoop& loop, WireLog& log, std::string host, std::string service, std::string advice)
      : StreamPort(loop, log),
        resolver_(loop.context()),
        host_(std::move(host)),
        service_(std::move(service)),
        advice_(std::move(advice)) {}

  std::string name() const override { return host_ + ':' + service_; }
  bool has_baud_rate() const override { return false; }
  void set_baud_rate(unsigned /*baud*/) override {}

  void open() override {
    resolver_.async_resolve(
        host_, service_, tcp::resolver::numeric_service,
        guarded<Addresses>([this](const error_code& error, const Addresses& addresses) {
          if (error) {
            fail({"cannot find the host " + host_ + " (" + error.message() + "); check its name"});
          } else {
            connect(addresses);
          }
        }));
  }

  void close() override {
    // A reset drops what is still unsent, which could otherwise reach the car minutes later.
    error_code ignored;
    std::ignore = stream().set_option(asio::socket_base::linger(unsent(), 0), ignored);
    resolver_.cancel();
    StreamPort::close();
  }

 private:
  void connect(const Addresses& addresses) {
    asio::async_connect(
        stream(), addresses,
        guarded<tcp::endpoint>([this](const error_code& error, const tcp::endpoint&) {
          if (error) {
            fail({"cannot connect to " + name() + " (" + error.message() + "); " + advice_});
            return;
          }
          error_code ignored;
          std::ignore = stream().set_option(tcp::no_delay(true), ignored);
          std::ignore = stream().non_blocking(true, ignored);
          opened();
        }));
  }

  bool send(std::string_view bytes) override {
    error_code error;
    return stream().write_some(asio::buffer(bytes), error) == bytes.size();
  }

  bool unsent() {
    int bytes = 0;
    return is_open() && ::ioctl(stream().native_handle(), TIOCOUTQ, &bytes) == 0 && bytes > 0;
  }

  tcp::resolver resolver_;
  std::string host_;
  std::string service_;
  std::string advice_;
};

}  // namespace

std::unique_ptr<BytePort> make_serial_port(AsioLoop& loop, WireLog& log, std::string device) {
  return std::make_unique<SerialPort>(loop, log, std::move(device));
}

std::unique_ptr<BytePort> make_tcp_port(AsioLoop& loop, WireLog& log, std::string host,
                                        std::string service, std::string advice) {
  return std::make_unique<TcpPort>(loop, log, std::move(host), std::move(service),
                                   std::move(advice));
}

}  // namespace obd
