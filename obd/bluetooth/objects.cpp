#include "obd/bluetooth/objects.hpp"

#include <algorithm>

namespace obd::bluetooth {
namespace {

template <typename Map>
const Map::mapped_type& found_or_empty(const Map& map, const auto& key) {
  static const typename Map::mapped_type empty;
  const auto found = map.find(key);
  return found == map.end() ? empty : found->second;
}

template <typename Value>
Value value_of(const Properties& properties, std::string_view name) {
  const auto* value = std::get_if<Value>(&found_or_empty(properties.values, name));
  return value != nullptr ? *value : Value();
}

}  // namespace

bool Properties::flag(std::string_view name) const {
  return value_of<bool>(*this, name);
}

std::string Properties::text(std::string_view name) const {
  return value_of<std::string>(*this, name);
}

bool Properties::lists(std::string_view name, std::string_view item) const {
  return std::ranges::count(value_of<std::vector<std::string>>(*this, name), item) > 0;
}

const ObjectMap& Objects::with(const char* interface) const {
  return found_or_empty(all, interface);
}

const Properties& Objects::at(const std::string& path, const char* interface) const {
  return found_or_empty(with(interface), path);
}

std::vector<std::string> Objects::powered_controllers() const {
  std::vector<std::string> paths;
  for (const auto& [path, controller] : with(controller_interface)) {
    if (controller.flag("Powered")) {
      paths.push_back(path);
    }
  }
  return paths;
}

}  // namespace obd::bluetooth
