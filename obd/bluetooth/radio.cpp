#include "obd/bluetooth/radio.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace obd::bluetooth {
namespace {

std::string word_in(const std::filesystem::path& file) {
  std::string word;
  std::ifstream(file) >> word;
  return word;
}

/// `kind` is "soft" or "hard".
bool is_blocked(const char* kind) {
  std::error_code absent;
  return std::ranges::any_of(std::filesystem::directory_iterator("/sys/class/rfkill", absent),
                             [kind](const std::filesystem::path& radio) {
                               return word_in(radio / "type") == "bluetooth" &&
                                      word_in(radio / kind) == "1";
                             });
}

}  // namespace

bool kernel_has_controller() {
  std::error_code absent;
  return !std::filesystem::is_empty("/sys/class/bluetooth", absent) && !absent;
}

std::string explain_radio_silence(bool has_controller) {
  if (is_blocked("hard")) {
    return "the Bluetooth radio is blocked by a switch; turn it on there, or in the firmware's "
           "setup";
  }
  if (is_blocked("soft")) {
    return "the Bluetooth radio is blocked; run `sudo rfkill unblock bluetooth`";
  }
  if (!has_controller) {
    return "this machine has no Bluetooth controller; plug one in, or on a Raspberry Pi remove "
           "`dtoverlay=disable-bt` from /boot/firmware/config.txt";
  }
  return "the Bluetooth controller is switched off; run `sudo systemctl start bluetooth` (from the "
         "package bluez) and `bluetoothctl power on`";
}

}  // namespace obd::bluetooth
