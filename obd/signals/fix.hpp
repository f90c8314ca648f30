#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace obd {

/// Where a receiver finds itself. Each member is the signal of that name, in its unit.
struct Fix {
  std::optional<double> latitude;
  std::optional<double> longitude;
  std::optional<double> altitude;
  std::optional<double> gps_speed;
  std::optional<double> heading;

  bool has_position() const { return latitude && longitude; }
  bool operator==(const Fix&) const = default;
};

struct FixField {
  std::string_view signal;
  std::optional<double> Fix::* value;
};

inline constexpr std::array<FixField, 5> fix_fields{{{"latitude", &Fix::latitude},
                                                     {"longitude", &Fix::longitude},
                                                     {"altitude", &Fix::altitude},
                                                     {"gps_speed", &Fix::gps_speed},
                                                     {"heading", &Fix::heading}}};

}  // namespace obd
