#include "obd/bluetooth/nearby.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/base/text.hpp"
#include "obd/bluetooth/bluez.hpp"
#include "obd/bluetooth/gatt.hpp"
#include "obd/bluetooth/radio.hpp"

namespace obd::bluetooth {
namespace {

constexpr std::string_view serial_port_profile = "00001101-0000-1000-8000-00805f9b34fb";
constexpr std::array adapters_words{"obd",  "elm",    "vlink",   "v-link",  "vgate", "veepeak",
                                    "icar", "lelink", "konnwei", "carista", "viecar"};
constexpr Time longest_listing = std::chrono::seconds(5);

class NearbySearch final : private Bluez::Listener {
 public:
  explicit NearbySearch(Time length) : length_(length), bluez_(loop_, *this) {}

  Nearby run() && {
    while (loop_.now() < end_ && trouble_.empty()) {
      loop_.run_once(end_);
    }
    const bool is_mute = !has_listed_ && trouble_.empty();
    return {devices_in(bluez_.objects()), is_mute ? "BlueZ does not answer" : trouble_};
  }

 private:
  void failed(DeviceError error) override { trouble_ = std::move(error.detail); }

  void objects_changed() override {
    if (std::exchange(has_listed_, true)) {
      return;
    }
    end_ = loop_.now() + length_;
    const std::vector<std::string> controllers = bluez_.objects().powered_controllers();
    if (controllers.empty()) {
      trouble_ = explain_radio_silence(!bluez_.objects().with(controller_interface).empty());
    } else if (length_ > Time::zero()) {
      for (const std::string& controller : controllers) {
        bluez_.start_discovery(controller, Bluez::Transport::any);
      }
    }
  }

  const Time length_;
  AsioLoop loop_;
  Bluez bluez_;
  Time end_ = longest_listing;
  bool has_listed_ = false;
  std::string trouble_;
};

NearbyDevice describe_device(const Properties& device) {
  const auto offers = [&](std::string_view uuid) {
    return device.lists("UUIDs", uuid);
  };
  const auto is_in_name = [name = base::lower(device.text("Name"))](const char* word) {
    return base::contains(name, word);
  };
  const bool has_gatt_pipe = std::ranges::any_of(serial_services, offers);
  // Only a classic device has a class.
  const bool is_classic = device.has("Class") || offers(serial_port_profile);
  return {.address = device.text("Address"),
          .name = device.text("Name"),
          .is_classic = is_classic,
          .is_low_energy = has_gatt_pipe || !is_classic,
          .is_paired = device.flag("Paired"),
          .is_likely = has_gatt_pipe || offers(serial_port_profile) ||
                       std::ranges::any_of(adapters_words, is_in_name)};
}

}  // namespace

std::vector<NearbyDevice> devices_in(const Objects& objects) {
  std::vector<NearbyDevice> devices;
  for (const auto& [path, device] : objects.with(device_interface)) {
    // Several controllers may have seen it.
    if (std::ranges::count(devices, device.text("Address"), &NearbyDevice::address) == 0) {
      devices.push_back(describe_device(device));
    }
  }
  return devices;
}

Nearby search_nearby(Time length) {
  return NearbySearch(length).run();
}

}  // namespace obd::bluetooth
