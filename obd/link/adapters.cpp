#include "obd/link/adapters.hpp"

#include <filesystem>
#include <fstream>
#include <set>

#include <fmt/format.h>

#include "core/base/text.hpp"

namespace obd {
namespace {

namespace fs = std::filesystem;

/// ARPHRD_CAN
constexpr std::string_view can_interface_type = "280";

std::string first_line_of(const fs::path& file) {
  std::string line;
  std::ifstream stream(file);
  std::getline(stream, line);
  return line;
}

std::set<fs::path> entries_of(const fs::path& folder) {
  std::error_code absent;
  return {fs::directory_iterator(folder, absent), fs::directory_iterator()};
}

/// The name of the USB device that it belongs to, or else that of its driver. Empty if it has
/// neither.
std::string hardware_of(const fs::path& entry) {
  std::error_code absent;
  for (fs::path folder = fs::canonical(entry, absent); folder.has_relative_path();
       folder = folder.parent_path()) {
    if (const std::string vendor = first_line_of(folder / "idVendor"); !vendor.empty()) {
      return std::string(base::trim(fmt::format("{} (USB {}:{})", first_line_of(folder / "product"),
                                                vendor, first_line_of(folder / "idProduct"))));
    }
  }
  return fs::read_symlink(entry / "device/driver", absent).filename();
}

/// Prefers a name that does not depend on the order of plugging.
std::string stable_name(const fs::path& device) {
  for (const char* folder : {"/dev/obd", "/dev/serial/by-id"}) {
    for (const fs::path& link : entries_of(folder)) {
      if (std::error_code broken; fs::canonical(link, broken) == device) {
        return link;
      }
    }
  }
  return device;
}

AdapterCandidate serial_candidate(const fs::path& entry, bool is_pluggable) {
  const std::string hardware = hardware_of(entry);
  const auto is_called = [name = base::lower(hardware)](const char* word) {
    return base::contains(name, word);
  };
  const bool is_receiver = is_called("gps") || is_called("gnss");
  return {.kind = AdapterCandidate::Kind::serial,
          .source = "serial:" + stable_name("/dev" / entry.filename()),
          .description = hardware.empty() ? "a serial port" : hardware,
          .is_likely = is_pluggable && !is_receiver};
}

AdapterCandidate can_candidate(const fs::path& entry) {
  const std::string hardware = hardware_of(entry);
  return {.kind = AdapterCandidate::Kind::can,
          .source = "can:" + entry.filename().string(),
          .description =
              fmt::format("{}, {}", hardware.empty() ? "a virtual or slcan interface" : hardware,
                          first_line_of(entry / "operstate") == "down" ? "down" : "up")};
}

}  // namespace

std::vector<AdapterCandidate> wired_candidates() {
  std::vector<AdapterCandidate> candidates;
  for (const fs::path& entry : entries_of("/sys/class/tty")) {
    const std::string name = entry.filename();
    const bool is_pluggable =
        name.starts_with("ttyUSB") || name.starts_with("ttyACM") || name.starts_with("rfcomm");
    // A built-in port that has no chip behind it is of type 0.
    if (is_pluggable || base::parse_number<int>(first_line_of(entry / "type")).value_or(0) != 0) {
      candidates.push_back(serial_candidate(entry, is_pluggable));
    }
  }
  for (const fs::path& entry : entries_of("/sys/class/net")) {
    if (first_line_of(entry / "type") == can_interface_type) {
      candidates.push_back(can_candidate(entry));
    }
  }
  return candidates;
}

std::vector<AdapterCandidate> wireless_candidates(
    const std::vector<bluetooth::NearbyDevice>& devices) {
  std::vector<AdapterCandidate> candidates;
  for (const bluetooth::NearbyDevice& device : devices) {
    const std::string name = device.name.empty() ? "a device without a name" : device.name;
    if (device.is_classic) {
      candidates.push_back({AdapterCandidate::Kind::bluetooth, "bluetooth:" + device.address,
                            name + (device.is_paired ? ", paired" : ", not paired yet"),
                            device.is_likely});
    }
    if (device.is_low_energy) {
      candidates.push_back(
          {AdapterCandidate::Kind::ble, "ble:" + device.address, name, device.is_likely});
    }
  }
  return candidates;
}

}  // namespace obd
