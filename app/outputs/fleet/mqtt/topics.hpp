#pragma once

#include <string>
#include <string_view>

namespace app::fleet {

/// Any text as exactly one level of a topic: what MQTT forbids or reads as syntax becomes %XX.
std::string topic_level(std::string_view text);

/// obdmon/VEHICLE/BELOW. docs/fleet.md says what each topic holds.
std::string vehicle_topic(std::string_view vehicle, std::string_view below);

}  // namespace app::fleet
