#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "obd/bluetooth/objects.hpp"

namespace obd::bluetooth {

/// The services in which adapters are known to carry their text. Printers use the same ones.
inline constexpr auto serial_services = std::to_array<std::string_view>({
    "0000fff0-0000-1000-8000-00805f9b34fb",
    "000018f0-0000-1000-8000-00805f9b34fb",
    "e7810a71-73ae-499d-8c15-faa9aef0c3f2",
    "0000ffe0-0000-1000-8000-00805f9b34fb",
    "6e400001-b5a3-f393-e0a9-e50e24dcca9e",
});

/// Two characteristics of one service, or one that does both jobs, by their paths.
struct GattPipe {
  std::string notify;
  std::string write;
  bool with_response = false;

  bool operator==(const GattPipe&) const = default;
};

/// The pairs that could carry an adapter's text, the likeliest first. Makers disagree on which UUID
/// does which job, so the flags decide. Services for firmware updates are never among them.
std::vector<GattPipe> pipes_of(const Objects& objects, const std::string& device);

/// Removes and returns as much as fits into one write under the smallest MTU, which every adapter
/// takes.
std::string take_packet(std::string& unsent);

}  // namespace obd::bluetooth
