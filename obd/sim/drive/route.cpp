#include "obd/sim/drive/route.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include <fmt/format.h>

namespace obd::sim {
namespace {

constexpr double centre_latitude = 49;
constexpr double centre_longitude = 8;
constexpr double km_per_degree = 111.195;
constexpr double turn = 2 * std::numbers::pi;

}  // namespace

void add_round_trip(Drive& drive) {
  const Track speed = *drive.find("speed");
  std::vector<Track::Point> kilometres{{}};
  for (Time time = fix_interval; time <= drive.duration(); time += fix_interval) {
    const double step =
        speed.interpolated(time - fix_interval / 2) * base::to_seconds(fix_interval) / 3600;
    kilometres.push_back({time, kilometres.back().value + step});
  }
  const double lap = kilometres.back().value;
  const double radius = lap / turn / km_per_degree;
  const double widening = 1 / std::cos(centre_latitude * turn / 360);
  for (const auto& [time, driven] : kilometres) {
    const double angle = turn * driven / lap;
    drive.add("latitude", time, centre_latitude + radius * std::sin(angle));
    drive.add("longitude", time, centre_longitude - radius * widening * std::cos(angle));
    drive.add("altitude", time, 150 - 30 * std::cos(angle));
    drive.add("gps_speed", time, speed.interpolated(time));
    drive.add("heading", time, std::fmod(360 * driven / lap, 360));
  }
}

Fix fix_at(const Timeline& timeline, Time now) {
  Fix fix;
  if (timeline.has(Fault::no_fix, now)) {
    return fix;
  }
  const Time time = timeline.position(now);
  for (const auto& [signal, value] : fix_fields) {
    const Track* track = timeline.drive().find(signal);
    if (track != nullptr && track->points().front().time <= time) {
      // Between 359° and 1° lies north, and not south.
      fix.*value = value == &Fix::heading ? track->held(time) : track->interpolated(time);
    }
  }
  return fix.has_position() ? fix : Fix{};
}

std::string gpsd_report(const Fix& fix) {
  const int mode_with_fix = fix.altitude ? 3 : 2;
  std::string line =
      fmt::format(R"({{"class":"TPV","mode":{})", fix.has_position() ? mode_with_fix : 1);
  const auto add = [&](const char* key, std::optional<double> value, double divisor = 1) {
    line += value ? fmt::format(R"(,"{}":{:.9f})", key, *value / divisor) : "";
  };
  add("lat", fix.latitude);
  add("lon", fix.longitude);
  add("altMSL", fix.altitude);
  add("speed", fix.gps_speed, 3.6);
  add("track", fix.heading);
  return line + "}\r\n";
}

}  // namespace obd::sim
