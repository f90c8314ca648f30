#include "obd/bluetooth/bluez.hpp"

#include <cstring>
#include <limits>
#include <map>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <fmt/format.h>
#include <poll.h>
#include <systemd/sd-bus.h>

#include "core/base/text.hpp"
#include "obd/bluetooth/message.hpp"
#include "obd/bluetooth/radio.hpp"

namespace obd::bluetooth {
namespace {

constexpr auto bluez_name = "org.bluez";
constexpr auto bus_name = "org.freedesktop.DBus";
constexpr auto agent_path = "/obdmon/agent";
constexpr auto object_manager = "org.freedesktop.DBus.ObjectManager";

/// Then the rest of the loop has its turn.
constexpr int messages_in_a_turn = 64;

using BusMessage = std::unique_ptr<sd_bus_message, decltype(&sd_bus_message_unref)>;

DeviceError explain_absence(const std::string& cause) {
  return {
      fmt::format("BlueZ is not running ({}); run `sudo apt install bluez` and `sudo systemctl "
                  "enable --now bluetooth`{}",
                  cause, kernel_has_controller() ? "" : ". Also, " + explain_radio_silence(false)),
      true};
}

DeviceError explain_refusal(const Bluez::Error& error) {
  if (error.name == SD_BUS_ERROR_ACCESS_DENIED) {
    return {
        "D-Bus denies access to BlueZ; run `sudo usermod -aG bluetooth $USER`, and log in again",
        true};
  }
  return explain_absence(error.message);
}

std::optional<Bluez::Error> error_in(sd_bus_message* reply) {
  const sd_bus_error* error = sd_bus_message_get_error(reply);
  if (error == nullptr) {
    return std::nullopt;
  }
  return Bluez::Error{error->name, error->message != nullptr ? error->message : error->name};
}

}  // namespace

class Bluez::Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(AsioLoop& loop, Listener& listener)
      : loop_(loop), listener_(listener), socket_(loop.context()) {}
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  ~Connection() {
    socket_.release();
    sd_bus_close_unref(bus_);
  }

  void open() {
    if (const int result = sd_bus_open_system(&bus_); result < 0) {
      const std::string cause = fmt::format("no system D-Bus: {}", std::strerror(-result));
      later([this, cause] { listener_.failed(explain_absence(cause)); });
      return;
    }
    socket_.assign(sd_bus_get_fd(bus_));
    sd_bus_add_filter(bus_, nullptr, on_message, this);
    subscribe(fmt::format("sender='{}'", bluez_name));
    subscribe(fmt::format("sender='{}',member='NameOwnerChanged',arg0='{}'", bus_name, bluez_name));
    send(method("/", object_manager, "GetManagedObjects"),
         [this](sd_bus_message* reply) { accept_objects(reply); });
  }

  const Objects& objects() const { return objects_; }
  void pair_only_with(std::string device) { pairable_device_ = std::move(device); }

  /// A service that is not running is not started, which would take 25 s to fail.
  BusMessage method(const std::string& path, const char* interface, const char* name) const {
    sd_bus_message* message = nullptr;
    sd_bus_message_new_method_call(bus_, &message, bluez_name, path.c_str(), interface, name);
    sd_bus_message_set_auto_start(message, 0);
    return {message, sd_bus_message_unref};
  }

  void call(const BusMessage& message, Done done) {
    send(message, [done = std::move(done)](sd_bus_message* reply) {
      if (done) {
        done(error_in(reply));
      }
    });
  }

 private:
  using OnReply = std::function<void(sd_bus_message*)>;
  using Socket = boost::asio::posix::stream_descriptor;

  /// Runs only if the connection still exists, and then wakes the loop.
  auto guarded(std::function<void()> action) {
    return [weak = weak_from_this(), action = std::move(action)](auto... /*error*/) {
      if (const std::shared_ptr<Connection> self = weak.lock()) {
        action();
        self->loop_.notify();
      }
    };
  }

  void later(std::function<void()> action) {
    boost::asio::post(loop_.context(), guarded(std::move(action)));
  }

  void subscribe(const std::string& rule) {
    sd_bus_call_method_async(bus_, nullptr, bus_name, "/org/freedesktop/DBus", bus_name, "AddMatch",
                             nullptr, nullptr, "s", ("type='signal'," + rule).c_str());
  }

  /// It sets no timeout, since whoever waits has a deadline for the whole job.
  void send(const BusMessage& message, OnReply on_reply) {
    constexpr auto unlimited = std::numeric_limits<std::uint64_t>::max();
    std::uint64_t cookie = 0;
    if (sd_bus_call_async(bus_, nullptr, message.get(), on_any_reply, this, unlimited) >= 0 &&
        sd_bus_message_get_cookie(message.get(), &cookie) >= 0) {
      awaited_[cookie] = std::move(on_reply);
    }
    watch();
  }

  void watch() {
    watch(is_reading_, Socket::wait_read);
    if (const int events = sd_bus_get_events(bus_); events > 0 && (events & POLLOUT) != 0) {
      watch(is_writing_, Socket::wait_write);
    }
  }

  void watch(bool& is_watching, Socket::wait_type direction) {
    if (socket_.is_open() && !std::exchange(is_watching, true)) {
      socket_.async_wait(direction, guarded([this, &is_watching] {
                           is_watching = false;
                           process();
                         }));
    }
  }

  void process() {
    for (int count = 0; count < messages_in_a_turn; ++count) {
      const int result = sd_bus_process(bus_, nullptr);
      if (result < 0 || sd_bus_is_open(bus_) <= 0) {
        socket_.release();
        listener_.failed({"the system's D-Bus has hung up"});
        return;
      }
      if (result == 0) {
        watch();
        return;
      }
    }
    later([this] { process(); });
  }

  static int on_any_reply(sd_bus_message* reply, void* connection, sd_bus_error* /*error*/) {
    std::uint64_t cookie = 0;
    sd_bus_message_get_reply_cookie(reply, &cookie);
    if (const auto awaited = static_cast<Connection*>(connection)->awaited_.extract(cookie)) {
      awaited.mapped()(reply);
    }
    return 1;
  }

  static int on_message(sd_bus_message* message, void* connection, sd_bus_error* /*error*/) {
    return static_cast<Connection*>(connection)->accept(message) ? 1 : 0;
  }

  void accept_objects(sd_bus_message* reply) {
    if (const std::optional<Error> error = error_in(reply)) {
      listener_.failed(explain_refusal(*error));
      return;
    }
    owner_ = sd_bus_message_get_sender(reply);
    objects_ = read_objects(reply);
    listener_.objects_changed();
  }

  /// Whether the message has been answered. Only BlueZ and the bus itself are believed.
  bool accept(sd_bus_message* message) {
    const char* const sender = sd_bus_message_get_sender(message);
    if (sender == nullptr || owner_.empty()) {
      return false;
    }
    if (sender == std::string_view(bus_name) &&
        sd_bus_message_is_signal(message, bus_name, "NameOwnerChanged") > 0) {
      listener_.failed({"BlueZ has stopped"});
    } else if (sender == owner_ && sd_bus_message_is_signal(message, nullptr, nullptr) > 0) {
      accept_signal(message, sd_bus_message_get_member(message));
    } else if (sender == owner_ &&
               sd_bus_message_is_method_call(message, "org.bluez.Agent1", nullptr) > 0) {
      answer_as_agent(message);
      return true;
    }
    return false;
  }

  void accept_signal(sd_bus_message* message, std::string_view name) {
    if (name == "InterfacesAdded") {
      read_object(message, objects_);
    } else if (name == "InterfacesRemoved") {
      const std::string path = read_text(message);
      for (const std::string& interface : read_texts(message)) {
        objects_.all[interface].erase(path);
      }
    } else if (name == "PropertiesChanged") {
      const std::string path = sd_bus_message_get_path(message);
      const std::string interface = read_text(message);
      Properties changed = read_properties(message);
      if (interface == characteristic_interface && changed.has("Value")) {
        listener_.notified(path, changed.text("Value"));
        return;
      }
      if (ObjectMap& known = objects_.all[interface]; known.contains(path)) {
        changed.values.merge(known[path].values);
        known[path] = std::move(changed);
      }
    }
    listener_.objects_changed();
  }

  void answer_as_agent(sd_bus_message* message) const {
    const std::string_view question = sd_bus_message_get_member(message);
    const bool is_ours = base::is_among(question, "RequestAuthorization|RequestConfirmation") &&
                         read_text(message) == pairable_device_;
    if (is_ours || base::is_among(question, "Cancel|Release")) {
      sd_bus_reply_method_return(message, "");
    } else {
      sd_bus_reply_method_errorf(message, "org.bluez.Error.Rejected", "not obdmon's adapter");
    }
  }

  AsioLoop& loop_;
  Listener& listener_;
  sd_bus* bus_ = nullptr;
  /// The bus owns the descriptor.
  Socket socket_;
  bool is_reading_ = false;
  bool is_writing_ = false;
  /// By the cookie of the call.
  std::map<std::uint64_t, OnReply> awaited_;
  /// BlueZ's unique name, once it has answered.
  std::string owner_;
  Objects objects_;
  std::string pairable_device_;
};

Bluez::Bluez(AsioLoop& loop, Listener& listener)
    : connection_(std::make_shared<Connection>(loop, listener)) {
  connection_->open();
}

Bluez::~Bluez() = default;

const Objects& Bluez::objects() const {
  return connection_->objects();
}

void Bluez::call(const std::string& path, const char* interface, const char* method, Done done) {
  connection_->call(connection_->method(path, interface, method), std::move(done));
}

void Bluez::start_discovery(const std::string& controller, Transport transport, Done done) {
  const BusMessage filter =
      connection_->method(controller, controller_interface, "SetDiscoveryFilter");
  sd_bus_message_append(filter.get(), "a{sv}", 1, "Transport", "s",
                        transport == Transport::le ? "le" : "auto");
  connection_->call(filter, {});
  call(controller, controller_interface, "StartDiscovery", std::move(done));
}

void Bluez::write_value(const std::string& characteristic, std::string_view bytes,
                        bool with_response, Done done) {
  const BusMessage write =
      connection_->method(characteristic, characteristic_interface, "WriteValue");
  sd_bus_message_append_array(write.get(), SD_BUS_TYPE_BYTE, bytes.data(), bytes.size());
  sd_bus_message_append(write.get(), "a{sv}", 1, "type", "s",
                        with_response ? "request" : "command");
  connection_->call(write, std::move(done));
}

void Bluez::permit_pairing(const std::string& device) {
  connection_->pair_only_with(device);
  const BusMessage request =
      connection_->method("/org/bluez", "org.bluez.AgentManager1", "RegisterAgent");
  sd_bus_message_append(request.get(), "os", agent_path, "NoInputNoOutput");
  connection_->call(request, {});
}

}  // namespace obd::bluetooth
