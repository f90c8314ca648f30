#pragma once

#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

/// What BlueZ shows of controllers, devices and their services, as plain data.
namespace obd::bluetooth {

inline constexpr auto controller_interface = "org.bluez.Adapter1";
inline constexpr auto device_interface = "org.bluez.Device1";
inline constexpr auto service_interface = "org.bluez.GattService1";
inline constexpr auto characteristic_interface = "org.bluez.GattCharacteristic1";

/// Bytes are held as a string. Of a property of any other type, only its presence is kept.
using Property = std::variant<std::monostate, bool, std::string, std::vector<std::string>>;

/// One interface of one object. A property that it lacks reads as false or empty.
struct Properties {
  std::map<std::string, Property, std::less<>> values;

  bool has(std::string_view name) const { return values.contains(name); }
  bool flag(std::string_view name) const;
  std::string text(std::string_view name) const;
  bool lists(std::string_view name, std::string_view item) const;
};

/// By object path.
using ObjectMap = std::map<std::string, Properties>;

struct Objects {
  /// By interface.
  std::map<std::string, ObjectMap> all;

  const ObjectMap& with(const char* interface) const;
  /// Without any property if there is none such.
  const Properties& at(const std::string& path, const char* interface) const;
  std::vector<std::string> powered_controllers() const;
};

}  // namespace obd::bluetooth
