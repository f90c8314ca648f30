#include "obd/bluetooth/gatt.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace obd::bluetooth {
namespace {

constexpr std::size_t packet_bytes = 20;

/// By the start of their UUIDs: those of Nordic (two), Dialog, TI, Telink and Silicon Labs.
constexpr std::array firmware_services{"0000fe59", "00001530", "0000fef5",
                                       "f000ffc0", "00010203", "1d14d6ee"};

bool may_carry_text(const std::string& uuid) {
  const bool is_standard = uuid.starts_with("000018") && !uuid.starts_with("000018f");
  return !is_standard && std::ranges::count(firmware_services, uuid.substr(0, 8)) == 0;
}

bool notifies(const Properties& characteristic) {
  return characteristic.lists("Flags", "notify") || characteristic.lists("Flags", "indicate");
}

bool takes_writes(const Properties& characteristic) {
  return characteristic.lists("Flags", "write") ||
         characteristic.lists("Flags", "write-without-response");
}

std::vector<GattPipe> pipes_in(const Objects& objects, const std::string& service) {
  ObjectMap characteristics = objects.with(characteristic_interface);
  std::erase_if(characteristics,
                [&](const auto& it) { return it.second.text("Service") != service; });
  std::vector<GattPipe> pipes;
  for (const auto& [notify, source] : characteristics) {
    for (const auto& [write, sink] : characteristics) {
      if (notifies(source) && takes_writes(sink)) {
        pipes.push_back({notify, write, sink.lists("Flags", "write")});
      }
    }
  }
  return pipes;
}

}  // namespace

std::vector<GattPipe> pipes_of(const Objects& objects, const std::string& device) {
  std::multimap<std::tuple<std::ptrdiff_t, bool, bool>, GattPipe> ranked;
  for (const auto& [path, service] : objects.with(service_interface)) {
    const std::string uuid = service.text("UUID");
    if (service.text("Device") != device || !may_carry_text(uuid)) {
      continue;
    }
    const auto familiarity = std::ranges::find(serial_services, uuid) - serial_services.begin();
    // In an HM-10 module one characteristic does both jobs, and a second one sets the module up.
    const bool is_hm_10 = uuid.starts_with("0000ffe0");
    for (const GattPipe& pipe : pipes_in(objects, path)) {
      const bool is_odd = (pipe.notify == pipe.write) != is_hm_10;
      const bool is_ambiguous = notifies(objects.at(pipe.write, characteristic_interface));
      ranked.insert({{familiarity, is_odd, is_ambiguous}, pipe});
    }
  }
  std::vector<GattPipe> pipes;
  for (const auto& [rank, pipe] : ranked) {
    pipes.push_back(pipe);
  }
  return pipes;
}

std::string take_packet(std::string& unsent) {
  std::string packet = unsent.substr(0, packet_bytes);
  unsent.erase(0, packet.size());
  return packet;
}

}  // namespace obd::bluetooth
