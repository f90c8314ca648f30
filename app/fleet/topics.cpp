#include "app/fleet/topics.hpp"

#include <numeric>

#include <mosquitto.h>

#include "app/fleet/percent_encoding.hpp"

namespace app::fleet {
namespace {

constexpr std::string_view topic_syntax = "/+#";

std::string bytes_beyond_ascii() {
  std::string bytes(0x80, '\0');
  std::iota(bytes.begin(), bytes.end(), 0x80);
  return bytes;
}

std::string vehicle_topic(std::string_view vehicle, std::string_view leaf) {
  return "obdmon/" + topic_level(vehicle) + "/" + std::string(leaf);
}

}  // namespace

std::string topic_level(std::string_view text) {
  std::string level = percent_encode(text, topic_syntax);
  if (mosquitto_validate_utf8(level.data(), static_cast<int>(level.size())) == MOSQ_ERR_SUCCESS) {
    return level;
  }
  return percent_encode(text, bytes_beyond_ascii().append(topic_syntax));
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

}  // namespace app::fleet
