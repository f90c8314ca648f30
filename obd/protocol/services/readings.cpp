#include "obd/protocol/services/readings.hpp"

#include <algorithm>

#include "obd/signals/catalogue.hpp"

namespace obd {
namespace {

std::uint8_t service_for(Dialect dialect, Pid pid) {
  return dialect == Dialect::j1979_2 && pid.is_standard() ? service::data_by_identifier
                                                          : pid.service;
}

std::uint16_t identifier(Dialect dialect, Pid pid) {
  const bool moved = dialect == Dialect::j1979_2 && pid.is_standard();
  return moved ? j1979_2_pids | pid.number : pid.number;
}

Pid without_dialect(Pid pid) {
  const bool moved = (pid.number & 0xFF00U) == j1979_2_pids;
  return moved ? Pid{static_cast<std::uint8_t>(pid.number)} : pid;
}

/// For a PID whose length is not known, with `left` bytes after it.
std::size_t longest_data(Pid pid, std::size_t left) {
  return length_depends_on_banks(pid) ? std::min<std::size_t>(left, 2) : left;
}

}  // namespace

std::size_t identifier_bytes(Dialect dialect, Pid pid) {
  return service_for(dialect, pid) == service::data_by_identifier ? 2 : 1;
}

Parameter parameter_of(const DiagnosticRead& read) {
  return {.pid = read.pid,
          .ecu = {read.ecu ? read.ecu->reply.value_or(CanId{}).value : 0},
          .length = data_length(read.pid),
          .address = read.ecu};
}

std::vector<Pid> pids_of(std::span<const Parameter> parameters) {
  std::vector<Pid> pids(parameters.size());
  std::ranges::transform(parameters, pids.begin(), &Parameter::pid);
  return pids;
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

SplitReply split_reply(std::uint8_t service, ByteView body, const LengthOf& length_of) {
  const std::size_t width = service == service::data_by_identifier ? 2 : 1;
  SplitReply split{.rest = body};
  while (split.rest.size() > width) {
    const Pid pid{static_cast<std::uint16_t>(big_endian(split.rest.first(width))), service};
    const ByteView data = split.rest.subspan(width);
    const std::optional<std::size_t> length = length_of(pid, data.size());
    if (!length || *length > data.size()) {
      break;
    }
    split.pids.push_back({pid, data.first(*length)});
    split.rest = data.subspan(*length);
  }
  return split;
}

SplitReply split_by_standard(std::uint8_t service, ByteView body, std::size_t fuel_trim_bytes) {
  SplitReply split = split_reply(service, body, [&](Pid sent, std::size_t left) {
    const Pid pid = without_dialect(sent);
    return length_depends_on_banks(pid) ? fuel_trim_bytes : data_length(pid).value_or(left);
  });
  for (PidData& found : split.pids) {
    found.pid = without_dialect(found.pid);
  }
  return split;
}

std::vector<Reading> split_readings(Dialect dialect, std::span<const Parameter> asked,
                                    const Message& message) {
  const ByteView bytes = message.bytes;
  std::vector<Reading> readings(asked.size());
  const std::uint8_t service = service_for(dialect, asked.front().pid);
  if (bytes.empty() || bytes[0] != service + service::reply_offset) {
    return readings;
  }
  // The place in `asked` of each PID so far.
  std::vector<std::size_t> places;
  const auto length_of = [&](Pid pid, std::size_t left) -> std::optional<std::size_t> {
    for (std::size_t place = 0; place < asked.size(); ++place) {
      if (identifier(dialect, asked[place].pid) == pid.number &&
          std::ranges::count(places, place) == 0) {
        places.push_back(place);
        // A maker's reply stands alone, and its length may change with the state of the car.
        const Parameter& found = asked[place];
        return found.length && found.pid.is_standard() ? *found.length
                                                       : longest_data(found.pid, left);
      }
    }
    return std::nullopt;
  };
  const auto [pids, rest] = split_reply(service, bytes.subspan(1), length_of);
  // A bitmap is no value, and a car that pads it must still be found.
  const bool whole = ends_at(message, bytes.size() - rest.size()) ||
                     (asked.front().pid.is_bitmap() && is_filler(rest));
  for (std::size_t index = 0; index < pids.size() && whole; ++index) {
    readings[places[index]] = pids[index].data;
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
    const auto held = split_readings(dialect, asked, message);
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

std::vector<EcuReading> readings_of_all_ecus(Dialect dialect, std::span<const Parameter> asked,
                                             std::size_t place, const Reply& reply) {
  std::vector<EcuReading> readings;
  for (const Message& message : reply.messages) {
    const Reading data = split_readings(dialect, asked, message)[place];
    if (!data) {
      continue;
    }
    // Without headers, only its bytes tell a repeated frame from another ECU's.
    std::erase_if(readings, [&](const EcuReading& earlier) {
      return earlier.ecu == message.ecu &&
             (!earlier.ecu.anonymous() || std::ranges::equal(earlier.data, *data));
    });
    readings.push_back({message.ecu, *data});
  }
  return readings;
}

bool may_be_same(Ecu one, Ecu other) {
  return one == other || one.anonymous() || other.anonymous();
}

bool may_be_from(const Message& message, Ecu ecu) {
  return may_be_same(message.ecu, ecu);
}

}  // namespace obd
