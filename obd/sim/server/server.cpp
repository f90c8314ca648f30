// The servers share one file because each file that includes Asio is slow to compile.

#include "obd/sim/server/server.hpp"

#include <array>
#include <csignal>
#include <tuple>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <linux/sockios.h>
#include <sys/ioctl.h>

#include "obd/can/socket.hpp"
#include "obd/sim/adapter/adapter.hpp"
#include "obd/sim/car/can_bus.hpp"
#include "obd/sim/drive/route.hpp"
#include "obd/sim/server/pty.hpp"

namespace obd::sim {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using Clock = std::chrono::steady_clock;

/// In virtual time, an adapter that has not prompted by then has hung.
constexpr Time longest_exchange = std::chrono::seconds(60);

tcp::acceptor listen(asio::io_context& io, const Endpoint& endpoint) {
  const std::string port = std::to_string(endpoint.port);
  try {
    return {io, tcp::resolver(io).resolve(endpoint.name, port).begin()->endpoint()};
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error("cannot listen on " + endpoint.name + ":" + port + ": " +
                             error.code().message());
  }
}

/// Gives a machine its clock, and runs until the end.
class Loop {
 public:
  Loop(const Setup& setup, const ServerOptions& options) : length_(options.duration) {
    if (!setup.pace) {
      virtual_now_ = Time::zero();
      virtual_end_ = end_of(setup).value_or(Time::max());
    } else if (const std::optional<Time> end = end_of(setup)) {
      const auto real_end = std::chrono::duration_cast<Time>(*end / *setup.pace);
      length_ = std::min(real_end, length_.value_or(Time::max()));
    }
    signals_.async_wait([this](error_code, int) { io_.stop(); });
  }

  asio::io_context& io() { return io_; }
  bool is_virtual() const { return virtual_now_.has_value(); }
  Time now() const { return virtual_now_.value_or(start_ ? Clock::now() - *start_ : Time::zero()); }

  /// The only way in which virtual time passes.
  void jump_to(Time time) {
    virtual_now_ = std::max(now(), time);
    if (time >= virtual_end_) {
      io_.stop();
    }
  }

  /// Starts the drive, unless it runs already.
  void start() {
    if (start_) {
      return;
    }
    start_ = Clock::now();
    if (length_) {
      end_.expires_after(*length_);
      end_.async_wait([this](error_code) { io_.stop(); });
    }
  }

  /// Replaces the previous alarm. A drive that has not started has none.
  void set_alarm(std::optional<Time> time, std::function<void()> action) {
    alarm_.cancel();
    if (!time || !start_ || is_virtual()) {
      return;
    }
    alarm_.expires_after(*time - now());
    alarm_.async_wait([action = std::move(action)](error_code error) {
      if (!error) {
        action();
      }
    });
  }

 private:
  asio::io_context io_{1};
  asio::signal_set signals_{io_, SIGINT, SIGTERM};
  asio::steady_timer alarm_{io_};
  asio::steady_timer end_{io_};
  std::optional<Clock::time_point> start_;
  std::optional<Time> length_;
  std::optional<Time> virtual_now_;
  Time virtual_end_{};
};

/// An ELM327 on a byte stream, with one host at a time.
class AdapterServer {
 public:
  AdapterServer(Loop& loop, const Setup& setup)
      : loop_(loop), adapter_(make_adapter(setup, setup.pace.value_or(1))) {}
  virtual ~AdapterServer() = default;

  const RequestCounter& counter() const { return adapter_->counter(); }

  /// Returns whether the adapter has prompted.
  bool pump() {
    const Time now = loop_.now();
    const std::string bytes = adapter_->transmit(now);
    if (stream_.is_open() && !bytes.empty()) {
      // What a host does not read in time is lost, as on a real serial line.
      error_code ignored;
      stream_.write_some(asio::buffer(bytes), ignored);
    }
    follow_connection(now);
    loop_.set_alarm(adapter_->next_event(), [this] { pump(); });
    return bytes.find('>') != std::string::npos;
  }

 protected:
  Loop& loop() { return loop_; }
  Adapter& adapter() { return *adapter_; }

  /// Takes over the descriptor, and lets go of the previous host.
  void attach(int descriptor) {
    detach();
    stream_.assign(descriptor);
    stream_.non_blocking(true);
    read();
  }

  void detach() {
    stream_.close();
    ++generation_;
  }

 private:
  virtual void before_receiving(Time) {}
  /// Makes the port do what the adapter's faults say.
  virtual void follow_connection(Time now) = 0;

  void read() {
    const auto on_read = [this, generation = generation_](error_code error, std::size_t size) {
      if (generation != generation_ || error) {
        return;
      }
      loop_.start();
      before_receiving(loop_.now());
      adapter_->receive({buffer_.data(), size}, loop_.now());
      const bool ends_command =
          std::string_view(buffer_.data(), size).find('\r') != std::string_view::npos;
      read();
      if (!pump() && ends_command && loop_.is_virtual()) {
        jump_to_prompt();
      }
    };
    stream_.async_read_some(asio::buffer(buffer_), on_read);
  }

  void jump_to_prompt() {
    const Time limit = loop_.now() + longest_exchange;
    for (bool prompted = false; !prompted && adapter_->next_event().value_or(limit) < limit;
         prompted = pump()) {
      loop_.jump_to(*adapter_->next_event());
    }
  }

  Loop& loop_;
  std::unique_ptr<Adapter> adapter_;
  asio::posix::stream_descriptor stream_{loop_.io()};
  std::array<char, 256> buffer_{};
  /// Tells a late completion for an earlier host from one for this host.
  unsigned generation_ = 0;
};

class PtyServer : public AdapterServer {
 public:
  PtyServer(Loop& loop, const Setup& setup, const Endpoint& endpoint)
      : AdapterServer(loop, setup),
        path_(endpoint.name),
        checks_baud_(!setup.faults.periods(Fault::fast_baud).empty()) {
    plug_in();
  }

  std::string address() const { return "serial:" + path_; }

 private:
  void plug_in() {
    pty_.emplace(path_);
    attach(dup(pty_->descriptor()));
  }

  /// A pty does not tell when a host opens it, so any byte counts as that.
  void before_receiving(Time now) override {
    in_use_ = true;
    adapter().connect(now);
    if (checks_baud_) {
      adapter().set_host_baud(pty_->runs_at_115200() ? 115200 : 38400);
    }
  }

  void follow_connection(Time now) override {
    if (adapter().hung_up(now) && (in_use_ || !adapter().reachable(now))) {
      in_use_ = false;
      detach();
      pty_.reset();
    }
    if (!pty_ && adapter().reachable(now)) {
      plug_in();
    }
  }

  std::string path_;
  bool checks_baud_;
  bool in_use_ = false;
  std::optional<Pty> pty_;
};

class TcpServer : public AdapterServer {
 public:
  TcpServer(Loop& loop, const Setup& setup, const Endpoint& endpoint)
      : AdapterServer(loop, setup), acceptor_(listen(loop.io(), endpoint)) {
    accept();
  }

  std::string address() const {
    const tcp::endpoint local = acceptor_.local_endpoint();
    const std::string host = local.address().to_string();
    return "tcp:" + (local.address().is_v6() ? "[" + host + "]" : host) + ":" +
           std::to_string(local.port());
  }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      adapter().disconnect();
      if (!error && adapter().connect(loop().now())) {
        std::ignore = socket.set_option(tcp::no_delay(true), error);
        attach(socket.release());
        pump();
      }
      accept();
    });
  }

  void follow_connection(Time now) override {
    if (adapter().hung_up(now)) {
      detach();
    }
  }

  tcp::acceptor acceptor_;
};

class CanServer {
 public:
  CanServer(Loop& loop, const Setup& setup, const Endpoint& endpoint)
      : loop_(loop),
        interface_(endpoint.name),
        bus_(setup, *setup.pace),
        socket_(interface_),
        readable_(loop.io(), dup(socket_.descriptor())) {
    time_in_queue();  // The first call makes the kernel stamp frames.
    wait();
  }

  std::string address() const { return "can:" + interface_; }
  const RequestCounter& counter() const { return bus_.counter(); }

  void pump() {
    while (const std::optional<CanFrame> frame = bus_.transmit(loop_.now())) {
      socket_.send(*frame);
    }
    loop_.set_alarm(bus_.next_event(), [this] { pump(); });
  }

 private:
  /// How long the latest frame waited for us. Without this, a busy host would make evenly spaced
  /// requests look bunched.
  Time time_in_queue() const {
    timespec stamp{};
    if (ioctl(socket_.descriptor(), SIOCGSTAMPNS, &stamp) != 0) {
      return Time::zero();
    }
    const Time arrival = std::chrono::seconds(stamp.tv_sec) + Time(stamp.tv_nsec);
    return std::max<Time>(std::chrono::system_clock::now().time_since_epoch() - arrival, {});
  }

  void wait() {
    readable_.async_wait(asio::posix::descriptor_base::wait_read, [this](error_code) {
      wait();
      while (const std::optional<can::Input> input = socket_.receive()) {
        if (const auto* frame = std::get_if<CanFrame>(&*input)) {
          loop_.start();
          const Time waited = time_in_queue();
          latest_ = std::max(latest_, loop_.now() - waited);
          if (bus_.has_other_bitrate(latest_)) {
            socket_.report_error_passive();
          }
          bus_.receive(*frame, latest_);
        }
      }
      pump();
    });
  }

  Loop& loop_;
  std::string interface_;
  CanBus bus_;
  can::Socket socket_;
  asio::posix::stream_descriptor readable_;
  Time latest_{};
};

/// Reports the car's position to one client at a time.
class GpsdServer {
 public:
  GpsdServer(Loop& loop, const Setup& setup, const Endpoint& endpoint)
      : loop_(loop), timeline_(setup, *setup.pace), acceptor_(listen(loop.io(), endpoint)) {
    accept();
    report();
  }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      client_ = std::move(socket);
      std::ignore = client_.non_blocking(true, error);
      accept();
    });
  }

  void report() {
    error_code ignored;
    client_.write_some(asio::buffer(gpsd_report(fix_at(timeline_, loop_.now()))), ignored);
    timer_.expires_after(std::min(fix_interval, timeline_.when(fix_interval)));
    timer_.async_wait([this](error_code) { report(); });
  }

  Loop& loop_;
  Timeline timeline_;
  tcp::acceptor acceptor_;
  tcp::socket client_{loop_.io()};
  asio::steady_timer timer_{loop_.io()};
};

template <typename Server>
RequestCounter run(const Setup& setup, const ServerOptions& options) {
  Loop loop(setup, options);
  Server server(loop, setup, options.endpoint);
  std::optional<GpsdServer> gpsd;
  if (options.gpsd) {
    gpsd.emplace(loop, setup, *options.gpsd);
  }
  options.on_listening(server.address());
  if (!options.wait_for_tester) {
    loop.start();
  }
  server.pump();
  loop.io().run();
  return server.counter();
}

}  // namespace

RequestCounter serve(const Setup& setup, const ServerOptions& options) {
  switch (options.endpoint.kind) {
    case Endpoint::Kind::pty:
      return run<PtyServer>(setup, options);
    case Endpoint::Kind::tcp:
      return run<TcpServer>(setup, options);
    case Endpoint::Kind::can:
      break;
  }
  return run<CanServer>(setup, options);
}

}  // namespace obd::sim
