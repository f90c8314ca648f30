#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "obd/signals/formula.hpp"
#include "obd/signals/origin.hpp"
#include "obd/signals/profile_entry.hpp"
#include "obd/signals/unit.hpp"

namespace obd {

/// Where a value lies in a PID's data, and what its bits mean. Bit 0 is the top bit of the first
/// data byte, which J1979 calls A7. value = raw * multiply / divide + offset.
struct Field {
  unsigned first_bit = 0;
  unsigned bits = 8;
  bool is_signed = false;
  double multiply = 1;
  double divide = 1;
  double offset = 0;
  /// The bytes that it spans, from the one with its first bit on, come in reverse order.
  bool little_endian = false;

  bool operator==(const Field&) const = default;
};

/// Both ends are included.
struct Bounds {
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();

  bool contain(double value) const { return least <= value && value <= most; }

  bool operator==(const Bounds&) const = default;
};

/// One meaning of a field that holds a state, such as the gear.
struct Choice {
  std::uint32_t raw = 0;
  double value = 0;
  std::string label;

  bool operator==(const Choice&) const = default;
};

/// The ranges that an ECU can change through PIDs 4F and 50.
enum class Range : std::uint8_t { fixed, lambda, o2_voltage, o2_current, intake_pressure, maf };

/// One ECU's answers to PIDs 4F and 50. Zero keeps the standard's range.
struct Scaling {
  static constexpr Pid maxima_pid{0x4F};
  static constexpr Pid maf_maximum_pid{0x50};

  /// The data of PID 4F.
  std::array<std::uint8_t, 4> maxima{};
  /// The first data byte of PID 50.
  std::uint8_t maf_maximum = 0;

  /// Takes the data of either PID, and ignores any other.
  void learn(Pid pid, std::span<const std::uint8_t> data);
};

/// One value that a rule can read.
struct Signal {
  enum class Kind : std::uint8_t {
    /// A measurement, which varies smoothly.
    quantity,
    /// A count, a state's number or a set of bits: whole, and never interpolated.
    code,
    /// 0 or 1.
    flag,
    /// Words, which no field holds.
    text,
  };

  /// What the value is where several ECUs give one.
  enum class Merge : std::uint8_t {
    /// That of the one ECU that is believed.
    none,
    any,
    sum,
  };

  std::string name;
  std::string description;
  Unit unit;
  Kind kind = Kind::quantity;
  Origin origin;
  Field field;
  /// Counted as Field::first_bit. Where this bit is clear the car has no such sensor.
  std::optional<unsigned> support_bit;
  /// The raw value by which an ECU says "no value".
  std::optional<std::uint32_t> sentinel;
  Range range = Range::fixed;
  Merge merge = Merge::none;
  /// Adds the field after this one, if the support bit before this one's is set.
  bool adds_second_sensor = false;
  /// If there are any, no other raw value is a value.
  std::vector<Choice> choices;
  /// What `formula` or a Computed origin works on, in place of a field. Each is a DiagnosticRead.
  std::vector<Signal> parts;
  Formula formula;
  /// A value outside them is none.
  Bounds bounds;
  /// Where it stands in for a common name: to that one's unit, and what can be true of it.
  Conversion conversion;
  Bounds plausible;
  /// Set for the signals of a user's file.
  std::optional<ProfileEntry> profile;
  /// The same quantity in the same unit on other PIDs, the nearest first.
  std::vector<Signal> equivalents;

  template <typename From>
  bool is() const {
    return std::holds_alternative<From>(origin);
  }
  /// Whether the link has to ask for it.
  bool is_polled() const { return !is<HostValue>() && !is<PushedValue>(); }
  bool comes_from(std::string_view source) const {
    return is<PushedValue>() && std::get<PushedValue>(origin).source == source;
  }
  /// Whether one field of one reply holds it, so that it can be encoded.
  bool has_field() const { return parts.empty() && !is<NoRead>(); }
  /// Whether only asking shows if a car has it, since no bitmap lists it.
  bool is_makers_own() const {
    return is<Computed>() || (pid() && !standard_pid() && merge == Merge::none);
  }
  /// Whether it is the least, the greatest or the spread of its parts.
  bool is_extreme() const {
    return is<Computed>() && std::get<Computed>(origin).kind != Computed::Kind::formula;
  }
  bool applies_in(std::optional<int> model_year) const {
    return !profile || !profile->years || profile->years->include(model_year);
  }
  /// Null unless an ECU is asked for it.
  const DiagnosticRead* read() const { return std::get_if<DiagnosticRead>(&origin); }
  std::optional<Pid> pid() const {
    return is<DiagnosticRead>() ? std::optional(read()->pid) : std::nullopt;
  }
  std::optional<Pid> standard_pid() const {
    return pid() && pid()->is_standard() ? pid() : std::nullopt;
  }
  /// The signal itself, and then its equivalents.
  std::vector<const Signal*> ways_to_read() const;
  /// The signals whose replies it takes: its parts if it is Computed, and else itself.
  std::span<const Signal> sources() const {
    return is<Computed>() ? std::span(parts) : std::span(this, 1);
  }
  bool operator==(const Signal&) const = default;
};

/// Its origin in a word: the PID, "parts", "common", "ATRV", "host" or the source's name.
std::string origin_label(const Signal& signal);

/// `data` is what follows the PID in a reply. Nothing if the data is too short, the support bit is
/// clear, the field holds the sentinel or the value is out of bounds.
std::optional<double> decode(const Signal& signal, std::span<const std::uint8_t> data,
                             const Scaling& scaling = {});

/// The value of a signal that has parts. A formula needs the values of all, in their order; the
/// other kinds take those of any.
std::optional<double> compute(const Signal& signal, std::span<const double> values);

/// What a value of a signal with choices is called; empty for any other.
std::string_view label_of(const Signal& signal, double value);

/// False if this reply shows that the car lacks the signal, rather than a value for the moment.
bool is_present(const Signal& signal, std::span<const std::uint8_t> data);

/// Writes the nearest value that the field can hold, other than the sentinel, and sets the support
/// bit. `data` must hold bytes_needed(); other bits stay as they are.
void encode(const Signal& signal, double value, std::span<std::uint8_t> data,
            const Scaling& scaling = {});

/// Writes the sentinel, if the signal has one.
void encode_no_value(const Signal& signal, std::span<std::uint8_t> data);

/// How many data bytes a reply needs to hold the signal.
std::size_t bytes_needed(const Signal& signal);

struct Limits {
  double least{};
  double most{};
  /// The step between neighbouring values.
  double resolution{};
};

/// What the field can hold, within the bounds.
Limits limits(const Signal& signal, const Scaling& scaling = {});

}  // namespace obd
