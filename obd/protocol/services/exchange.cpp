#include "obd/protocol/services/exchange.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "obd/protocol/bus/can_frame.hpp"
#include "obd/protocol/bus/isotp.hpp"

namespace obd {
namespace {

constexpr std::uint8_t negative_reply = 0x7F;
constexpr std::uint8_t answer_pending = 0x78;

std::optional<std::uint8_t> negative_code(ByteView request, ByteView message) {
  if (message.size() < 3 || message[0] != negative_reply || message[1] != request[0]) {
    return std::nullopt;
  }
  return message[2];
}

std::string_view meaning(std::uint8_t code) {
  static const std::map<std::uint8_t, std::string_view> meanings{
      {0x10, "general reject"},
      {0x11, "service not supported"},
      {0x12, "request not understood"},
      {0x13, "request not understood"},
      {0x21, "busy"},
      {0x22, "conditions not correct"},
      {0x31, "out of range"},
      {0x33, "access denied"},
      {0x7E, "not in this session"},
      {0x7F, "not in this session"},
  };
  return meanings.contains(code) ? meanings.at(code) : "no common meaning";
}

}  // namespace

std::string to_string(Ecu ecu) {
  if (ecu.anonymous()) {
    return "unknown";
  }
  return ecu.address <= 0xFF ? to_hex(ecu.address, 2) : to_string(CanId::of(ecu.address));
}

std::string describe(std::span<const Ecu> ecus) {
  std::string addresses;
  for (const Ecu ecu : ecus) {
    addresses += (addresses.empty() ? "" : ", ") + to_string(ecu);
  }
  if (ecus.size() > 1) {
    return "ECUs " + addresses;
  }
  return ecus.empty() || ecus.front().anonymous() ? "an ECU" : "ECU " + addresses;
}

std::string_view describe(Purpose purpose) {
  constexpr std::array names{
      "poll",          "protocol search", "discovery",       "VIN",
      "trouble codes", "freeze frame",    "monitor results", "retry of a failing PID",
      "parking check", "keep-alive",      "link check"};
  return names.at(static_cast<std::size_t>(purpose));
}

bool answers(ByteView request, ByteView message) {
  if (message.empty() || message[0] != request[0] + service::reply_offset) {
    return false;
  }
  const ByteView asked = request.subspan(1);
  if (asked.empty()) {
    return true;
  }
  const std::size_t width = request[0] == service::data_by_identifier ? 2 : 1;
  if (message.size() <= width) {
    return false;
  }
  const bool is_list = width == 2 || request[0] == service::current_data;
  const std::size_t end = is_list ? asked.size() : 1;
  for (std::size_t at = 0; at + width <= end; at += width) {
    if (std::ranges::equal(asked.subspan(at, width), message.subspan(1, width))) {
      return true;
    }
  }
  return false;
}

std::optional<std::uint8_t> refusal(ByteView request, ByteView message) {
  return is_pending(request, message) ? std::nullopt : negative_code(request, message);
}

bool is_pending(ByteView request, ByteView message) {
  return negative_code(request, message) == answer_pending;
}

std::string describe_refusal(std::uint8_t code) {
  return "refused with " + to_hex(code, 2) + " (" + std::string(meaning(code)) + ")";
}

bool is_filler(ByteView bytes) {
  constexpr std::array<std::uint8_t, 5> fillers{0x00, 0x55, 0xAA, 0xCC, 0xFF};
  return std::ranges::any_of(fillers, [&](std::uint8_t filler) {
    return std::ranges::all_of(bytes, [&](std::uint8_t byte) { return byte == filler; });
  });
}

bool ends_at(const Message& message, std::size_t size) {
  const ByteView bytes = message.bytes;
  const bool may_be_padded = message.ecu.anonymous() && bytes.size() == isotp::single_frame_bytes;
  return size == bytes.size() ||
         (may_be_padded && size < bytes.size() && is_filler(bytes.subspan(size)));
}

}  // namespace obd
