#include "obd/protocol/services/readings.hpp"

#include <algorithm>

namespace obd {
namespace {

std::uint8_t service_for(Dialect dialect, Pid pid) {
  return dialect == Dialect::j1979_2 ? service::data_by_identifier : pid.service;
}

std::uint16_t identifier(Dialect dialect, Pid pid) {
  const bool moved = dialect == Dialect::j1979_2 && pid.is_standard();
  return moved ? j1979_2_pids | pid.number : pid.number;
}

}  // namespace

std::size_t identifier_bytes(Dialect dialect, Pid pid) {
  return service_for(dialect, pid) == service::data_by_identifier ? 2 : 1;
}

Bytes request_for(Dialect dialect, std::span<const Pid> pids) {
  Bytes payload;
  payload.reserve(1 + 2 * pids.size());
  payload.push_back(service_for(dialect, pids.front()));
  for (const Pid pid : pids) {
    const std::uint16_t number = identifier(dialect, pid);
    if (identifier_bytes(dialect, pid) == 2) {
      payload.push_back(static_cast<std::uint8_t>(number >> 8U));
    }
    payload.push_back(static_cast<std::uint8_t>(number));
  }
  return payload;
}

std::vector<Reading> split_readings(Dialect dialect, std::span<const Parameter> asked,
                                    ByteView message) {
  std::vector<Reading> readings(asked.size());
  const Pid first = asked.front().pid;
  if (message.empty() || message[0] != service_for(dialect, first) + service::reply_offset) {
    return readings;
  }
  const std::size_t width = identifier_bytes(dialect, first);
  ByteView rest = message.subspan(1);
  while (rest.size() > width) {
    const std::uint32_t number = big_endian(rest.first(width));
    const auto found = std::ranges::find_if(asked, [&](const Parameter& parameter) {
      return identifier(dialect, parameter.pid) == number;
    });
    const auto index = static_cast<std::size_t>(found - asked.begin());
    if (found == asked.end() || readings[index]) {
      break;
    }
    const std::size_t length = found->length.value_or(rest.size() - width);
    if (rest.size() < width + length) {
      break;
    }
    readings[index] = rest.subspan(width, length);
    rest = rest.subspan(width + length);
  }
  if (!is_padding(rest)) {
    std::ranges::fill(readings, std::nullopt);
  }
  return readings;
}

std::vector<Reading> find_readings(Dialect dialect, std::span<const Parameter> asked,
                                   const Reply& reply) {
  std::vector<Reading> readings(asked.size());
  for (const Message& message : reply.messages) {
    if (!may_be_from(message, asked.front().ecu)) {
      continue;
    }
    const auto held = split_readings(dialect, asked, message.bytes);
    for (std::size_t index = 0; index < held.size(); ++index) {
      if (held[index]) {
        readings[index] = held[index];
      }
    }
  }
  return readings;
}

Reading find_reading(Dialect dialect, const Parameter& asked, const Reply& reply) {
  return find_readings(dialect, {&asked, 1}, reply).front();
}

bool may_be_from(const Message& message, Ecu ecu) {
  return message.ecu == ecu || message.ecu.anonymous() || ecu.anonymous();
}

}  // namespace obd
