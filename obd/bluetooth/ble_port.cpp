#include "obd/bluetooth/ble_port.hpp"

#include <utility>

#include <fmt/format.h>

#include "core/base/text.hpp"
#include "obd/bluetooth/bluez.hpp"
#include "obd/bluetooth/gatt.hpp"
#include "obd/bluetooth/radio.hpp"

namespace obd::bluetooth {
namespace {

using MaybeError = std::optional<Bluez::Error>;

/// Many commands. More than this waits only for an adapter that has stopped taking them.
constexpr std::size_t max_unsent_bytes = 256;

/// BlueZ has names for some of ATT's errors about security, and gives others by number.
bool demands_bond(const Bluez::Error& error) {
  return error.name.ends_with(".NotPermitted") || error.name.ends_with(".NotAuthorized") ||
         error.message.ends_with("0x05") || error.message.ends_with("0x0f");
}

class BlePort final : public BytePort, private Bluez::Listener {
 public:
  BlePort(AsioLoop& loop, const DeviceAddress& address)
      : loop_(loop), address_(to_string(address)) {}
  BlePort(const BlePort&) = delete;
  BlePort& operator=(const BlePort&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): only a lack of memory could throw.
  ~BlePort() override { close(); }

  std::string name() const override { return "ble:" + address_; }
  bool has_baud_rate() const override { return false; }
  void set_baud_rate(unsigned /*baud*/) override {}
  bool is_open() const override { return link_.step == Step::open; }
  std::optional<DeviceError> error() const override { return link_.error; }
  std::string read() override { return std::exchange(link_.received, {}); }

  void open() override { bluez_.emplace(loop_, static_cast<Bluez::Listener&>(*this)); }

  void close() override {
    // An adapter serves one client, and BlueZ would keep the link for good.
    if (!link_.device.empty()) {
      bluez_->call(link_.device, device_interface, "Disconnect");
    }
    if (link_.step >= Step::subscribing && !has_been_answered_) {
      ++pipes_tried_;
    }
    bluez_.reset();
    link_ = {};
  }

  void write(std::string_view bytes) override {
    link_.unsent += bytes;
    if (link_.unsent.size() > max_unsent_bytes) {
      failed({name() + " takes no more data"});
    }
    write_next_packet();
  }

  Time longest_opening() const override { return std::chrono::seconds(30); }

  std::string explain_stall() const override {
    if (link_.step == Step::listing) {
      return "BlueZ does not answer; run `sudo systemctl restart bluetooth`";
    }
    if (link_.step <= Step::connecting) {
      return name() +
             " is not in range; it needs the car's power, and serves one phone or "
             "computer at a time. `obdmon adapters` shows what is near";
    }
    return name() + " connects, but then does not answer" + hint();
  }

 private:
  enum class Step { listing, searching, connecting, resolving, subscribing, open };

  /// What lasts for one connection.
  struct Link {
    Step step = Step::listing;
    std::vector<std::string> searching_controllers;
    /// Its path, once it has been asked to connect.
    std::string device;
    bool has_connected = false;
    bool has_tried_pairing = false;
    GattPipe pipe;
    bool is_writing = false;
    std::string unsent;
    std::string received;
    std::optional<DeviceError> error;
  };

  const Properties& device() const { return bluez_->objects().at(link_.device, device_interface); }

  void failed(DeviceError error) override { link_.error = link_.error.value_or(std::move(error)); }

  void notified(const std::string& characteristic, std::string_view bytes) override {
    if (characteristic == link_.pipe.notify) {
      link_.received += bytes;
      has_been_answered_ = has_been_answered_ || base::contains(bytes, '>');
    }
  }

  void objects_changed() override {
    if (link_.error) {
      return;
    }
    if (bluez_->objects().powered_controllers().empty()) {
      failed({explain_radio_silence(!bluez_->objects().with(controller_interface).empty()), true});
    } else if (link_.step <= Step::searching) {
      find_device();
    } else if (std::exchange(link_.has_connected, device().flag("Connected")) &&
               !link_.has_connected) {
      failed({is_open() ? name() + " is out of range, or has lost its power"
                        : name() + " has hung up" + hint()});
    } else if (link_.step == Step::resolving && device().flag("ServicesResolved")) {
      choose_pipe();
    }
  }

  /// BlueZ knows a device only if it has been connected before, or a search has just seen it.
  void find_device() {
    const Objects& objects = bluez_->objects();
    for (const auto& [path, known] : objects.with(device_interface)) {
      if (known.text("Address") == address_ &&
          objects.at(known.text("Adapter"), controller_interface).flag("Powered")) {
        connect(path);
        return;
      }
    }
    if (std::exchange(link_.step, Step::searching) == Step::listing) {
      link_.searching_controllers = objects.powered_controllers();
      for (const std::string& controller : link_.searching_controllers) {
        bluez_->start_discovery(controller, Bluez::Transport::le);
      }
    }
  }

  void connect(const std::string& path) {
    for (const std::string& controller : link_.searching_controllers) {
      bluez_->call(controller, controller_interface, "StopDiscovery");
    }
    link_.device = path;
    link_.step = Step::connecting;
    bluez_->permit_pairing(path);
    bluez_->call(path, device_interface, "Connect", [this](const MaybeError& error) {
      if (!error || error->name.ends_with(".AlreadyConnected")) {
        link_.step = Step::resolving;
        objects_changed();
      } else if (error->message.starts_with("br-connection")) {
        failed(
            {"BlueZ has tried classic Bluetooth (" + error->message + "); " + dual_mode_advice()});
      } else {
        failed({fmt::format("cannot connect to {} ({}){}", name(), error->message, hint())});
      }
    });
  }

  void choose_pipe() {
    const std::vector<GattPipe> pipes = pipes_of(bluez_->objects(), link_.device);
    if (pipes.empty()) {
      failed({name() + " has no BLE service that could carry text; check the address, or " +
              dual_mode_advice()});
      return;
    }
    link_.pipe = pipes[pipes_tried_ % pipes.size()];
    link_.step = Step::subscribing;
    subscribe();
  }

  void subscribe() {
    bluez_->call(link_.pipe.notify, characteristic_interface, "StartNotify",
                 [this](const MaybeError& error) {
                   if (error) {
                     bond_and_retry(*error, [this] { subscribe(); });
                   } else {
                     link_.step = Step::open;
                   }
                 });
  }

  /// BlueZ takes one write at a time.
  void write_next_packet() {
    if (!link_.unsent.empty() && !link_.error && !std::exchange(link_.is_writing, true)) {
      write_packet(take_packet(link_.unsent));
    }
  }

  void write_packet(const std::string& packet) {
    bluez_->write_value(link_.pipe.write, packet, link_.pipe.with_response,
                        [this, packet](const MaybeError& error) {
                          if (error) {
                            bond_and_retry(*error, [this, packet] { write_packet(packet); });
                          } else {
                            link_.is_writing = false;
                            write_next_packet();
                          }
                        });
  }

  void bond_and_retry(const Bluez::Error& cause, const std::function<void()>& retry) {
    if (!demands_bond(cause) || std::exchange(link_.has_tried_pairing, true)) {
      failed({fmt::format("{} fails ({}){}", name(), cause.message,
                          is_open() && !demands_bond(cause) ? "" : hint())});
      return;
    }
    bluez_->call(link_.device, device_interface, "Pair", [this, retry](const MaybeError& error) {
      if (error && !error->name.ends_with(".AlreadyExists")) {
        failed({fmt::format("{} demands pairing, which has failed ({}){}", name(), error->message,
                            hint())});
      } else {
        retry();
      }
    });
  }

  /// Trouble with a bond mostly shows as a link that drops, without a cause.
  std::string hint() const {
    if (device().flag("Paired")) {
      return fmt::format("; if it has forgotten its pairing, run `bluetoothctl remove {}`",
                         address_);
    }
    return fmt::format(
        "; if it needs pairing, unplug it for 30 s, since some pair only in their first minutes, "
        "or "
        "run `bluetoothctl pair {}` to enter a PIN",
        address_);
  }

  std::string dual_mode_advice() const {
    return fmt::format("use bluetooth:{}, or set `ControllerMode = le` in /etc/bluetooth/main.conf",
                       address_);
  }

  AsioLoop& loop_;
  const std::string address_;
  std::optional<Bluez> bluez_;
  Link link_;
  /// Until a prompt has come, each connection tries the next pair of characteristics.
  std::size_t pipes_tried_ = 0;
  bool has_been_answered_ = false;
};

}  // namespace

std::unique_ptr<BytePort> make_ble_port(AsioLoop& loop, const DeviceAddress& address) {
  return std::make_unique<BlePort>(loop, address);
}

}  // namespace obd::bluetooth
