#include "app/rules/geojson.hpp"

#include <cmath>

#include <fmt/format.h>

#include "app/platform/text/text_error.hpp"
#include "core/base/text.hpp"
#include "obd/profiles/located_json.hpp"

namespace app {
namespace {

using Json = nlohmann::json;
using lola::Area;
using obd::profiles::JsonFault;
using obd::profiles::line_of;

/// Null if there is none.
const Json& member(const Json& object, const char* key) {
  static const Json none;
  const auto found = object.find(key);
  return found == object.end() ? none : *found;
}

/// Editors save a number as text unless they are told otherwise.
std::optional<double> number_in(const Json& value) {
  if (value.is_string()) {
    const auto number = base::parse_number<double>(base::trim(value.get_ref<const std::string&>()));
    return number && std::isfinite(*number) ? number : std::nullopt;
  }
  return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
}

Area described_by(const Json& feature) {
  Area area{.name = member(feature, "id").is_string() ? member(feature, "id") : ""};
  for (const auto& [key, value] : member(feature, "properties").items()) {
    if (base::lower(key) == "name" && value.is_string()) {
      area.name = value;
    } else if (const auto number = number_in(value); number && key != obd::profiles::line_key) {
      area.values[key] = *number;
    }
  }
  return area;
}

class GeoJsonReader {
 public:
  explicit GeoJsonReader(std::string_view file_name) : file_name_(file_name) {}

  AreaFile read(const Json& document) && {
    if (member(document, "type") == "FeatureCollection") {
      for (const Json& feature : list_in(document, "features")) {
        read_feature(feature);
      }
    } else {
      read_feature(document);
    }
    if (file_.areas.empty()) {
      throw JsonFault(1, "it has no area; draw a polygon, or give a point a `radius` in metres");
    }
    return std::move(file_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw JsonFault(line_, cause); }

  const Json::array_t& list(const Json& value, std::string_view what) const {
    if (!value.is_array()) {
      fail(fmt::format("expected a list of {}", what));
    }
    return value.get_ref<const Json::array_t&>();
  }

  const Json::array_t& list_in(const Json& object, const char* key) const {
    return list(member(object, key), key);
  }

  void read_feature(const Json& feature) {
    line_ = line_of(feature, line_);
    if (!member(feature, "type").is_string()) {
      fail("this is not GeoJSON, where each object has a `type`");
    }
    Area area = described_by(feature);
    read_geometry(member(feature, "type") == "Feature" ? member(feature, "geometry") : feature,
                  area);
    if (area.polygons.empty() && area.circles.empty()) {
      file_.remarks.push_back(fmt::format(
          "{}:{}: this is neither a polygon nor a point with a `radius`, so it is left out",
          file_name_, line_));
    } else {
      file_.areas.push_back(std::move(area));
    }
  }

  void read_geometry(const Json& geometry, Area& area) {
    line_ = line_of(geometry, line_);
    const Json& type = member(geometry, "type");
    if (type == "Polygon") {
      area.polygons.push_back(read_polygon(member(geometry, "coordinates")));
    } else if (type == "MultiPolygon") {
      for (const Json& polygon : list_in(geometry, "coordinates")) {
        area.polygons.push_back(read_polygon(polygon));
      }
    } else if (type == "GeometryCollection") {
      for (const Json& part : list_in(geometry, "geometries")) {
        read_geometry(part, area);
      }
    } else if (type == "Point" && area.values.contains("radius")) {
      if (area.values["radius"] <= 0) {
        fail("a `radius` is more than 0 metres");
      }
      area.circles.push_back({read_point(member(geometry, "coordinates")), area.values["radius"]});
    }
  }

  Area::Polygon read_polygon(const Json& rings) {
    Area::Polygon polygon;
    for (const Json& points : list(rings, "rings")) {
      polygon.push_back(read_ring(points));
    }
    if (polygon.empty()) {
      fail("a polygon has no outline");
    }
    return polygon;
  }

  Area::Ring read_ring(const Json& points) {
    Area::Ring ring;
    for (const Json& point : list(points, "points")) {
      ring.push_back(read_point(point));
    }
    if (!ring.empty() && ring.front() != ring.back()) {
      ring.push_back(ring.front());
    }
    if (ring.size() < 4) {
      fail("a ring has at least three corners");
    }
    for (std::size_t end = 1; end < ring.size(); ++end) {
      const double width = std::abs(ring[end].longitude - ring[end - 1].longitude);
      if (width > 180 && width < 360) {
        fail("an edge spans more than half the earth; split the area at 180° of longitude");
      }
    }
    return ring;
  }

  Area::Point read_point(const Json& pair) {
    if (!pair.is_array() || pair.size() < 2 || !pair[0].is_number() || !pair[1].is_number()) {
      fail("expected a point as [longitude, latitude]");
    }
    const Area::Point point{.latitude = pair[1], .longitude = pair[0]};
    if (std::abs(point.latitude) > 90 || std::abs(point.longitude) > 180) {
      fail(fmt::format("[{}, {}] is no place; GeoJSON has the longitude first, in degrees (WGS 84)",
                       point.longitude, point.latitude));
    }
    if (++points_ > max_area_points) {
      fail(fmt::format("the areas have more than {} points; simplify their outlines",
                       max_area_points));
    }
    return point;
  }

  std::string_view file_name_;
  AreaFile file_;
  /// Of the object that is being read.
  std::size_t line_ = 1;
  std::size_t points_ = 0;
};

}  // namespace

AreaFile parse_geojson(std::string_view text, std::string_view file_name) {
  try {
    return GeoJsonReader(file_name).read(obd::profiles::parse_located(text));
  } catch (const JsonFault& fault) {
    throw TextError(fmt::format("{}:{}: {}", file_name, fault.line, fault.what()));
  }
}

}  // namespace app
