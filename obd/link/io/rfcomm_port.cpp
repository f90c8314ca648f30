#include <algorithm>

#include <boost/asio/generic/stream_protocol.hpp>
#include <fmt/format.h>

#include "obd/bluetooth/radio.hpp"
#include "obd/link/io/ports.hpp"
#include "obd/link/io/stream_port.hpp"

namespace obd {
namespace {

using AnyStream = boost::asio::generic::stream_protocol;

/// BTPROTO_RFCOMM and sockaddr_rc, which only libbluetooth's headers have.
constexpr int rfcomm_protocol = 3;
struct RfcommAddress {
  sa_family_t family = AF_BLUETOOTH;
  /// In reverse of the printed order.
  std::array<std::uint8_t, 6> device{};
  std::uint8_t channel = 0;
};

constexpr std::uint8_t last_rfcomm_channel = 30;

class RfcommPort final : public StreamPort<AnyStream::socket> {
 public:
  RfcommPort(AsioLoop& loop, const bluetooth::DeviceAddress& address)
      : StreamPort(loop), address_(address) {}

  std::string name() const override { return "bluetooth:" + to_string(address_); }
  bool has_baud_rate() const override { return false; }
  void set_baud_rate(unsigned /*baud*/) override {}
  Time longest_opening() const override { return std::chrono::seconds(30); }
  std::string explain_stall() const override {
    return name() + " does not answer; " + pairing_advice();
  }

  void open() override { connect(last_rfcomm_channel); }

 private:
  /// Nearly every adapter listens on channel 1. One that refuses it is asked on the others in turn.
  void connect(unsigned channels_left) {
    RfcommAddress peer{.channel = channel_};
    std::ranges::reverse_copy(address_.bytes, peer.device.begin());
    const auto connected = guarded<bool>([this, channels_left](const ErrorCode& error, bool) {
      ErrorCode ignored;
      if (!error) {
        std::ignore = stream().non_blocking(true, ignored);
        opened();
        return;
      }
      std::ignore = stream().close(ignored);
      const bool is_refused = error.value() == ECONNREFUSED;
      channel_ = is_refused ? static_cast<std::uint8_t>(channel_ % last_rfcomm_channel + 1) : 1;
      is_refused&& channels_left > 1 ? connect(channels_left - 1) : fail(explain(error));
    });
    stream().async_connect(AnyStream::endpoint(&peer, sizeof(peer), rfcomm_protocol),
                           [connected](const ErrorCode& error) { connected(error, true); });
  }

  bool send(std::string_view bytes) override {
    ErrorCode error;
    return stream().write_some(boost::asio::buffer(bytes), error) == bytes.size();
  }

  DeviceError explain(const ErrorCode& error) const {
    switch (error.value()) {
      case EAFNOSUPPORT:
      case EPROTONOSUPPORT:
        return {
            "this kernel has no Bluetooth sockets, or this process may not use them; try `sudo "
            "modprobe rfcomm`",
            true};
      case EHOSTUNREACH:
        return {bluetooth::explain_radio_silence(bluetooth::kernel_has_controller()), true};
      case EACCES:
      case EBADE:
      case ECONNREFUSED:
        return {fmt::format("{} refuses the connection ({}); {}", name(), error.message(),
                            pairing_advice())};
      default:
        return {fmt::format(
            "{} is not in range ({}); it needs the car's power, and serves one phone or "
            "computer at a time. A BLE adapter needs ble:{}",
            name(), error.message(), to_string(address_))};
    }
  }

  std::string pairing_advice() const {
    return fmt::format(
        "disconnect any phone from it, and pair it with `pair {}` in `bluetoothctl`, where "
        "the PIN is mostly 1234 or 0000",
        to_string(address_));
  }

  bluetooth::DeviceAddress address_;
  std::uint8_t channel_ = 1;
};

}  // namespace

std::unique_ptr<BytePort> make_rfcomm_port(AsioLoop& loop,
                                           const bluetooth::DeviceAddress& address) {
  return std::make_unique<RfcommPort>(loop, address);
}

}  // namespace obd
