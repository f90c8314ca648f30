#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>

#include "obd/can/port.hpp"
#include "obd/link/io/ports.hpp"

namespace obd {
namespace {

namespace asio = boost::asio;

class CanPort final : public can::Port {
 public:
  CanPort(AsioLoop& loop, WireLog& log, std::string interface)
      : loop_(loop), log_(log), interface_(std::move(interface)), watch_(loop.context()) {}

  ~CanPort() override { close(); }

  std::string name() const override { return interface_; }

  can::InterfaceStatus open() override {
    open_socket();
    return can::status_of(interface_);
  }

  void close() override {
    if (socket_) {
      watch_.release();
      socket_.reset();
      watching_ = false;
    }
  }

  /// A socket keeps the error of its interface going down, so it is opened afresh.
  bool start(std::uint32_t bitrate, can::Mode mode) override {
    close();
    const bool started = can::start(interface_, bitrate, mode);
    if (started) {
      open_socket();
    }
    return started;
  }

  void stop() override {
    close();
    can::stop(interface_);
  }

  void restart() override {
    close();
    can::restart(interface_);
    open_socket();
  }

  std::optional<unsigned> receive_errors() override { return can::receive_errors_of(interface_); }

  void set_filter(can::Filter filter) override {
    if (socket_) {
      socket_->set_filter(filter);
    }
  }

  bool send(const CanFrame& frame) override {
    const bool queued = socket_->send(frame);
    if (queued) {
      log_.frame(loop_.now(), interface_, frame);
    }
    return queued;
  }

  std::optional<can::Input> receive() override {
    if (!socket_) {
      return std::nullopt;
    }
    std::optional<can::Input> input = socket_->receive();
    if (!input) {
      watch();
    } else if (const auto* frame = std::get_if<CanFrame>(&*input)) {
      log_.frame(loop_.now(), interface_, *frame);
    }
    return input;
  }

 private:
  void open_socket() {
    socket_.emplace(interface_);
    watch_.assign(socket_->descriptor());
    watch();
  }

  void watch() {
    if (std::exchange(watching_, true)) {
      return;
    }
    watch_.async_wait(asio::posix::descriptor_base::wait_read,
                      [this](const boost::system::error_code& error) {
                        if (error != asio::error::operation_aborted) {
                          watching_ = false;
                          loop_.notify();
                        }
                      });
  }

  AsioLoop& loop_;
  WireLog& log_;
  std::string interface_;
  std::optional<can::Socket> socket_;
  /// Borrows the socket's descriptor.
  asio::posix::stream_descriptor watch_;
  bool watching_ = false;
};

}  // namespace

std::unique_ptr<can::Port> make_can_port(AsioLoop& loop, WireLog& log, std::string interface) {
  return std::make_unique<CanPort>(loop, log, std::move(interface));
}

}  // namespace obd
