#include "app/outputs/fleet/mqtt/topics.hpp"

#include <fmt/core.h>

#include "core/base/utf8.hpp"

namespace app::fleet {
namespace {

/// Brokers refuse the control characters beyond ASCII too, and Unicode's non-characters.
bool is_plain(base::utf8::Character character) {
  const char32_t code = character.code;
  const bool control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
  const bool non_character = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFEU) == 0xFFFE;
  const bool syntax = code == '/' || code == '+' || code == '#' || code == '%';
  return character.size > 0 && !control && !non_character && !syntax;
}

}  // namespace

std::string topic_level(std::string_view text) {
  std::string level;
  while (!text.empty()) {
    const base::utf8::Character character = base::utf8::first_character(text);
    const std::string_view bytes = text.substr(0, std::max<std::size_t>(character.size, 1));
    for (const char byte : bytes) {
      level += is_plain(character) ? std::string(1, byte)
                                   : fmt::format("%{:02X}", static_cast<unsigned char>(byte));
    }
    text.remove_prefix(bytes.size());
  }
  return level;
}

std::string vehicle_topic(std::string_view vehicle, std::string_view below) {
  return fmt::format("obdmon/{}/{}", topic_level(vehicle), below);
}

}  // namespace app::fleet
