#include "obd/position/gpsd_protocol.hpp"

#include <algorithm>
#include <cmath>

#include <nlohmann/json.hpp>

namespace obd::gpsd {
namespace {

using Json = nlohmann::json;

constexpr double mode_2d = 2;
constexpr double mode_3d = 3;
constexpr double kmh_per_metre_a_second = 3.6;
/// After this many reports of other receivers in a row, the followed one is taken to be gone.
constexpr unsigned most_reports_of_others = 25;

std::optional<double> number_in(const Json& report, const char* key) {
  const auto found = report.find(key);
  return found != report.end() && found->is_number() ? std::optional(found->get<double>())
                                                     : std::nullopt;
}

std::string text_in(const Json& report, const char* key) {
  const auto found = report.find(key);
  return found != report.end() && found->is_string() ? found->get<std::string>() : "";
}

/// Without a fix a receiver may go on reporting its last position, or zeros.
Fix fix_in(const Json& report) {
  const double mode = number_in(report, "mode").value_or(0);
  Fix fix{.latitude = number_in(report, "lat"), .longitude = number_in(report, "lon")};
  if (mode < mode_2d || !fix.has_position() || std::abs(*fix.latitude) > 90 ||
      std::abs(*fix.longitude) > 180 || (fix.latitude == 0.0 && fix.longitude == 0.0)) {
    return {};
  }
  if (mode >= mode_3d) {
    fix.altitude = number_in(report, report.contains("altMSL") ? "altMSL" : "alt");
  }
  if (const std::optional<double> speed = number_in(report, "speed")) {
    fix.gps_speed = std::round(*speed * kmh_per_metre_a_second * 1000) / 1000;
  }
  fix.heading = number_in(report, "track");
  return fix;
}

}  // namespace

std::optional<Fix> Parser::accept(std::string_view bytes) {
  std::optional<Fix> latest;
  while (!bytes.empty()) {
    const std::size_t end = std::min(bytes.find('\n'), bytes.size());
    line_ += bytes.substr(0, std::min(end, max_line_bytes + 1 - line_.size()));
    if (end == bytes.size()) {
      break;
    }
    bytes.remove_prefix(end + 1);
    const std::optional<Fix> fix = line_.size() <= max_line_bytes ? read_line() : std::nullopt;
    latest = fix ? fix : latest;
    line_.clear();
  }
  return latest;
}

std::optional<Fix> Parser::read_line() {
  // The reports of the satellites are most of the bytes, and are not worth parsing.
  if (has_heard_gpsd_ && line_.find("TPV") == std::string::npos) {
    return std::nullopt;
  }
  const Json report = Json::parse(line_, nullptr, false);
  const std::string kind = text_in(report, "class");
  has_heard_gpsd_ = has_heard_gpsd_ || !kind.empty();
  if (kind != "TPV") {
    return std::nullopt;
  }
  has_heard_receiver_ = true;
  const std::string device = text_in(report, "device");
  if (device_ && device != device_ && ++reports_of_others_ < most_reports_of_others) {
    return std::nullopt;
  }
  reports_of_others_ = 0;
  const Fix fix = fix_in(report);
  device_ = fix.has_position() ? std::optional(device) : std::nullopt;
  return fix;
}

}  // namespace obd::gpsd
