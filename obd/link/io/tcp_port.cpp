#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <sys/ioctl.h>

#include "obd/link/io/ports.hpp"
#include "obd/link/io/stream_port.hpp"

namespace obd {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using Addresses = tcp::resolver::results_type;

class TcpPort final : public StreamPort<tcp::socket> {
 public:
  TcpPort(AsioLoop& loop, std::string host, std::string service, std::string advice)
      : StreamPort(loop),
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
        guarded<Addresses>([this](const ErrorCode& error, const Addresses& addresses) {
          if (error) {
            fail({"cannot find the host " + host_ + " (" + error.message() + "); check its name"});
          } else {
            connect(addresses);
          }
        }));
  }

  void close() override {
    // A reset drops what is still unsent, which could otherwise reach the car minutes later.
    ErrorCode ignored;
    std::ignore = stream().set_option(asio::socket_base::linger(unsent(), 0), ignored);
    resolver_.cancel();
    StreamPort::close();
  }

 private:
  void connect(const Addresses& addresses) {
    asio::async_connect(
        stream(), addresses,
        guarded<tcp::endpoint>([this](const ErrorCode& error, const tcp::endpoint&) {
          if (error) {
            fail({"cannot connect to " + name() + " (" + error.message() + "); " + advice_});
            return;
          }
          ErrorCode ignored;
          std::ignore = stream().set_option(tcp::no_delay(true), ignored);
          std::ignore = stream().non_blocking(true, ignored);
          opened();
        }));
  }

  bool send(std::string_view bytes) override {
    ErrorCode error;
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

std::unique_ptr<BytePort> make_tcp_port(AsioLoop& loop, std::string host, std::string service,
                                        std::string advice) {
  return std::make_unique<TcpPort>(loop, std::move(host), std::move(service), std::move(advice));
}

}  // namespace obd
