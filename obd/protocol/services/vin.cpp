#include "obd/protocol/services/vin.hpp"

#include <algorithm>
#include <iterator>
#include <map>

namespace obd {
namespace {

constexpr std::size_t vin_length = 17;

/// 49 02 and a count or part number, or 62 F8 02.
constexpr std::size_t prefix_bytes = 3;

/// Zeros, and on some cars the count of items once more.
bool is_filler(std::uint8_t byte) {
  return byte <= 1;
}

bool is_vin_character(std::uint8_t character) {
  return (character >= '0' && character <= '9') || (character >= 'A' && character <= 'Z');
}

}  // namespace

Bytes vin_request(Dialect dialect) {
  if (dialect == Dialect::j1979_2) {
    return {service::data_by_identifier, 0xF8, 0x02};
  }
  return {service::vehicle_information, 0x02};
}

std::optional<std::string> find_vin(Dialect dialect, const Reply& reply) {
  // CAN brings one message; the older buses bring five numbered parts, the first filled with zeros.
  std::map<Ecu, std::map<std::uint8_t, ByteView>> parts;
  const Bytes request = vin_request(dialect);
  for (const Message& message : reply.messages) {
    if (answers(request, message.bytes) && message.bytes.size() > prefix_bytes) {
      parts[message.ecu][message.bytes[2]] = ByteView(message.bytes).subspan(prefix_bytes);
    }
  }
  for (const auto& [ecu, numbered] : parts) {
    Bytes vin;
    for (const auto& [number, part] : numbered) {
      std::ranges::remove_copy_if(part, std::back_inserter(vin), is_filler);
    }
    if (vin.size() == vin_length && std::ranges::all_of(vin, is_vin_character)) {
      return std::string(vin.begin(), vin.end());
    }
  }
  return std::nullopt;
}

}  // namespace obd
