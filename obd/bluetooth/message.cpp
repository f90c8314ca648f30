#include "obd/bluetooth/message.hpp"

#include <string_view>

#include <systemd/sd-bus.h>

namespace obd::bluetooth {
namespace {

bool enter(sd_bus_message* message, char type) {
  return sd_bus_message_enter_container(message, type, nullptr) > 0;
}

/// Passes over what has not been read.
void leave(sd_bus_message* message) {
  while (sd_bus_message_at_end(message, 0) == 0 && sd_bus_message_skip(message, nullptr) > 0) {
  }
  sd_bus_message_exit_container(message);
}

void for_each_entry(sd_bus_message* message, const auto& read_entry) {
  if (enter(message, SD_BUS_TYPE_ARRAY)) {
    for (; enter(message, SD_BUS_TYPE_DICT_ENTRY); leave(message)) {
      read_entry();
    }
    leave(message);
  }
}

Property read_value(sd_bus_message* message) {
  const std::string_view signature = sd_bus_message_get_signature(message, 0);
  if (signature == "b") {
    int flag = 0;
    sd_bus_message_read_basic(message, SD_BUS_TYPE_BOOLEAN, &flag);
    return flag != 0;
  }
  if (signature == "ay") {
    const void* bytes = nullptr;
    std::size_t size = 0;
    sd_bus_message_read_array(message, SD_BUS_TYPE_BYTE, &bytes, &size);
    return size == 0 ? std::string() : std::string(static_cast<const char*>(bytes), size);
  }
  if (signature == "as") {
    return read_texts(message);
  }
  return signature == "s" || signature == "o" ? Property(read_text(message)) : Property();
}

bool has_text(sd_bus_message* message, char& type) {
  return sd_bus_message_peek_type(message, &type, nullptr) > 0 &&
         (type == SD_BUS_TYPE_STRING || type == SD_BUS_TYPE_OBJECT_PATH);
}

}  // namespace

std::string read_text(sd_bus_message* message) {
  const char* text = "";
  if (char type = 0; has_text(message, type)) {
    sd_bus_message_read_basic(message, type, static_cast<void*>(&text));
  }
  return text;
}

std::vector<std::string> read_texts(sd_bus_message* message) {
  std::vector<std::string> texts;
  if (enter(message, SD_BUS_TYPE_ARRAY)) {
    for (char type = 0; has_text(message, type);) {
      texts.push_back(read_text(message));
    }
    leave(message);
  }
  return texts;
}

Properties read_properties(sd_bus_message* message) {
  Properties properties;
  for_each_entry(message, [&] {
    const std::string name = read_text(message);
    if (enter(message, SD_BUS_TYPE_VARIANT)) {
      properties.values[name] = read_value(message);
      leave(message);
    }
  });
  return properties;
}

void read_object(sd_bus_message* message, Objects& objects) {
  const std::string path = read_text(message);
  for_each_entry(message, [&] {
    const std::string interface = read_text(message);
    objects.all[interface][path] = read_properties(message);
  });
}

Objects read_objects(sd_bus_message* message) {
  Objects objects;
  for_each_entry(message, [&] { read_object(message, objects); });
  return objects;
}

}  // namespace obd::bluetooth
