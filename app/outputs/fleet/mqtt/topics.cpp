#include "app/outputs/fleet/mqtt/topics.hpp"

#include "app/outputs/fleet/percent_encoding.hpp"
#include "core/base/utf8.hpp"

namespace app::fleet {
namespace {

/// Brokers refuse the control characters beyond ASCII too, and Unicode's non-characters.
bool is_allowed(base::utf8::Character character) {
  const char32_t code = character.code;
  const bool control = code >= 0x80 && code <= 0x9F;
  const bool non_character = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFEU) == 0xFFFE;
  return character.size > 0 && !control && !non_character;
}

std::string vehicle_topic(std::string_view vehicle, std::string_view leaf) {
  return "obdmon/" + topic_level(vehicle) + "/" + std::string(leaf);
}

}  // namespace

std::string topic_level(std::string_view text) {
  std::string level;
  while (!text.empty()) {
    const base::utf8::Character character = base::utf8::first_character(text);
    const std::string_view bytes = text.substr(0, std::max<std::size_t>(character.size, 1));
    level += percent_encode(bytes, is_allowed(character) ? "/+#" : bytes);
    text.remove_prefix(bytes.size());
  }
  return level;
}

std::string alerts_topic(std::string_view vehicle) {
  return vehicle_topic(vehicle, "alerts");
}

std::string status_topic(std::string_view vehicle) {
  return vehicle_topic(vehicle, "status");
}

std::string telemetry_topic(std::string_view vehicle) {
  return vehicle_topic(vehicle, "telemetry");
}

std::string rule_topic(std::string_view vehicle, std::string_view rule) {
  return vehicle_topic(vehicle, "rules/" + topic_level(rule));
}

std::string trips_topic(std::string_view vehicle) {
  return vehicle_topic(vehicle, "trips");
}

std::string position_topic(std::string_view vehicle) {
  return vehicle_topic(vehicle, "position");
}

std::string availability_topic(std::string_view vehicle, std::string_view entity) {
  return vehicle_topic(vehicle, "availability/" + topic_level(entity));
}

}  // namespace app::fleet
