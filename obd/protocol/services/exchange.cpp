#include "obd/protocol/services/exchange.hpp"

#include <algorithm>
#include <array>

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
  switch (code) {
    case 0x10:
      return "general reject";
    case 0x11:
      return "service not supported";
    case 0x12:
    case 0x13:
      return "request not understood";
    case 0x21:
      return "busy";
    case 0x22:
      return "conditions not correct";
    case 0x31:
      return "out of range";
    case 0x33:
      return "access denied";
    case 0x7F:
      return "not in this session";
    default:
      return "no common meaning";
  }
}

}  // namespace

std::string to_string(Ecu ecu) {
  if (ecu.anonymous()) {
    return "unknown";
  }
  if (ecu.address <= 0xFF) {
    return to_hex(ecu.address, 2);
  }
  return to_hex(ecu.address, ecu.address <= 0x7FF ? 3 : 8);
}

std::string_view describe(Purpose purpose) {
  constexpr std::array names{
      "poll",         "protocol search",        "discovery",     "VIN",        "trouble codes",
      "freeze frame", "retry of a failing PID", "parking check", "keep-alive", "link check"};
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

bool is_padding(ByteView bytes) {
  constexpr std::array<std::uint8_t, 5> fillers{0x00, 0x55, 0xAA, 0xCC, 0xFF};
  return std::ranges::any_of(fillers, [&](std::uint8_t filler) {
    return std::ranges::all_of(bytes, [&](std::uint8_t byte) { return byte == filler; });
  });
}

}  // namespace obd
