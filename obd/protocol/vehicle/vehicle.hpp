#pragma once

#include <bitset>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "obd/protocol/services/readings.hpp"
#include "obd/signals/signal.hpp"

namespace obd {

/// Tells which of the PIDs 01 to 20 an ECU has. Every car must answer it.
constexpr Pid first_bitmap{0x00};

struct EcuProfile {
  Ecu ecu;
  /// By PID. Bit 0x20 says that there is a bitmap 20, and so on.
  std::bitset<0x101> supported;
  /// By PID: the bitmaps that have been heard.
  std::bitset<0x101> bitmaps_heard;
  Scaling scaling;
};

/// The ways to go faster that this car and adapter have been seen to bear.
struct SpeedUps {
  /// Telling the adapter how many frames to wait for.
  bool frame_count = false;
  /// Some adapters take the count only after a single PID.
  bool count_when_shared = true;
  /// Addressing one ECU, so that the others keep quiet.
  bool physical = false;
  std::size_t pids_per_request = 1;
};

/// What is known about the car.
struct Vehicle {
  Protocol protocol = Protocol::can_11bit_500k;
  Dialect dialect = Dialect::j1979;
  /// The one with the most PIDs first, which is the engine's whatever its address.
  std::vector<EcuProfile> ecus;
  /// Several ECUs answer, and the adapter does not tell them apart.
  bool ecus_indistinct = false;
  SpeedUps speed_ups;
  std::string vin;
  /// A maker's read that has been answered. It stands in for PID 00 in a car that has no such PID.
  std::optional<Parameter> sign_of_life;

  /// Takes in the ECUs' answers for a bitmap (PID 00, 20...). True if one of them was new.
  bool learn_bitmaps(Pid bitmap, const Reply& reply);

  /// Splits a reply to another tester's request, and learns from it what discovery would have.
  /// Empty for a reply of another service, and nothing if the lengths do not add up.
  std::optional<std::vector<PidData>> overhear(Ecu sender, ByteView message);
  /// Whether an ECU has announced this bitmap but not yet given it.
  bool lacks_bitmap(Pid bitmap) const;

  /// The ECU to believe for a standard PID; null if none has it.
  const EcuProfile* source_of(Pid pid) const;
  /// The same for any read, live or in a log. Anonymous stands for the first ECU that answers.
  std::optional<Ecu> believed_for(const DiagnosticRead& read) const;

  Scaling scaling_of(Ecu ecu) const;

  /// Asks for parameters of one ECU, with the speed-ups given.
  Request request(std::span<const Parameter> parameters, const SpeedUps& used) const;
};

/// A bitmap covers the 32 PIDs after its own.
inline constexpr std::uint16_t pids_per_bitmap = 0x20;

/// Of the standard PIDs that may carry the signal, the one that takes most bitmaps to find.
Pid highest_pid(const Signal& signal);

/// The makers' own reads that the signals and their equivalents take, each once, in their order.
std::vector<DiagnosticRead> makers_reads(std::span<const Signal> signals);

/// A bitmap as a parameter of any ECU.
Parameter bitmap_parameter(Pid bitmap);

}  // namespace obd
