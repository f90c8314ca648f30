#pragma once

#include <string>
#include <vector>

#include "obd/bluetooth/objects.hpp"

struct sd_bus_message;  // NOLINT(readability-identifier-naming): sd-bus's name.

/// Each reads the next argument of a D-Bus message. One of another type reads as empty.
namespace obd::bluetooth {

/// A string or an object path.
std::string read_text(sd_bus_message* message);
std::vector<std::string> read_texts(sd_bus_message* message);
/// a{sv}
Properties read_properties(sd_bus_message* message);
/// oa{sa{sv}}, as in InterfacesAdded.
void read_object(sd_bus_message* message, Objects& objects);
/// The reply to GetManagedObjects.
Objects read_objects(sd_bus_message* message);

}  // namespace obd::bluetooth
