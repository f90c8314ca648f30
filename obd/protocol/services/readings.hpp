#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "obd/protocol/services/exchange.hpp"

/// Asking for PIDs, and finding their data in a reply.
namespace obd {

/// How a car serves the standard PIDs: as `01 xx`, or as `22 F4 xx`.
enum class Dialect { j1979, j1979_2 };

/// The data identifier of PID 00 under SAE J1979-2.
inline constexpr std::uint16_t j1979_2_pids = 0xF400;

/// A PID as one car has it.
struct Parameter {
  Pid pid;
  /// The one ECU that is believed. Anonymous: whoever answers.
  Ecu ecu;
  /// Its data bytes. A PID of unknown length must be asked for alone.
  std::optional<std::size_t> length;
  /// Set where the signal names its ECU, which is then always addressed alone.
  std::optional<EcuAddress> address;
  /// Every ECU's answer counts, so none is ever addressed alone.
  bool of_all_ecus = false;

  bool operator==(const Parameter&) const = default;
};

/// A parameter's data, within a reply that must outlive it; nothing if the reply has none.
using Reading = std::optional<ByteView>;

/// The bytes that name the PID in a request and in a reply.
std::size_t identifier_bytes(Dialect dialect, Pid pid);

/// As far as the read alone tells.
Parameter parameter_of(const DiagnosticRead& read);

std::vector<Pid> pids_of(std::span<const Parameter> parameters);
/// The PIDs must all be of one service.
Bytes request_for(Dialect dialect, std::span<const Pid> pids);

struct PidData {
  Pid pid;
  ByteView data;
};

struct SplitReply {
  std::vector<PidData> pids;
  /// The bytes that no PID accounts for.
  ByteView rest;
};

/// Given a PID and how many bytes follow it, the length of its data. Nothing if it is not expected.
using LengthOf = std::function<std::optional<std::size_t>(Pid, std::size_t)>;

/// Walks the PIDs and their data in the body of a reply to service 01 or 22, which names no
/// lengths. Live replies, freeze frames and candump logs all go through here.
SplitReply split_reply(std::uint8_t service, ByteView body, const LengthOf& length_of);
/// The same for a reply to an unknown request, by the standard's lengths. F4xx becomes PID xx, and
/// a PID of unknown length takes all that is left.
SplitReply split_by_standard(std::uint8_t service, ByteView body, std::size_t fuel_trim_bytes);

/// The data of each parameter in `asked` that `message` holds, whoever sent it. Replies carry no
/// lengths for their PIDs, so unless every byte is accounted for, nothing is believed.
std::vector<Reading> split_readings(Dialect dialect, std::span<const Parameter> asked,
                                    const Message& message);

/// The data of each parameter in `asked`, from its own ECU. Of two answers the later counts: the
/// earlier may be left over from another request.
std::vector<Reading> find_readings(Dialect dialect, std::span<const Parameter> asked,
                                   const Reply& reply);

Reading find_reading(Dialect dialect, const Parameter& asked, const Reply& reply);

struct EcuReading {
  Ecu ecu;
  ByteView data;
};

/// What each ECU has given for the parameter at `place` in `asked`.
std::vector<EcuReading> readings_of_all_ecus(Dialect dialect, std::span<const Parameter> asked,
                                             std::size_t place, const Reply& reply);

/// An anonymous ECU may be any.
bool may_be_same(Ecu one, Ecu other);
bool may_be_from(const Message& message, Ecu ecu);

}  // namespace obd
