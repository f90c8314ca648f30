#pragma once

#include <string>
#include <string_view>

namespace app::fleet {

/// Any text as exactly one level of a topic: what MQTT forbids or reads as syntax becomes %XX.
std::string topic_level(std::string_view text);

std::string alerts_topic(std::string_view vehicle);
std::string status_topic(std::string_view vehicle);
std::string telemetry_topic(std::string_view vehicle);
std::string trips_topic(std::string_view vehicle);
/// Holds the latest position, for Home Assistant.
std::string position_topic(std::string_view vehicle);
/// Holds whether an entity of Home Assistant has what it needs to be believed.
std::string availability_topic(std::string_view vehicle, std::string_view entity);
/// Holds ON while the rule has an alert raised, else OFF.
std::string rule_topic(std::string_view vehicle, std::string_view rule);

}  // namespace app::fleet
