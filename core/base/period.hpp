#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace base {

/// An exact, positive number of seconds in lowest terms: the period of 3 Hz is 1/3.
struct Period {
  std::int64_t numerator = 1;
  std::int64_t denominator = 1;

  /// Cut to whole nanoseconds, which is what clocks count in. At least 1.
  std::chrono::nanoseconds nanoseconds() const;
  bool is_multiple_of(Period other) const;
  bool operator==(const Period&) const = default;
};

/// The shortest period that is a multiple of both, unless that is too long to count.
std::optional<Period> common_multiple(Period first, Period second);

/// As it is written in a specification: "0.5s", or "3Hz" where no decimal is exact.
std::string to_string(Period period);

enum class TimeUnitKind { duration, frequency };

/// Nothing if RTLola has no such unit.
std::optional<TimeUnitKind> kind_of_unit(std::string_view unit);

/// The period that a decimal number and a unit of either kind stand for. Nothing if it is under
/// a nanosecond or over what 64 bits of nanoseconds hold.
std::optional<Period> make_period(std::string_view number, std::string_view unit);

/// Reads "3s", "1.5 min" or "0s". The units are ns, us, μs, ms, s, min, h, d, w and a.
std::optional<std::chrono::nanoseconds> parse_duration(std::string_view text);

/// Reads "5Hz" or "0.5 kHz" as its period. The units are uHz, μHz, mHz, Hz, kHz, MHz and GHz.
std::optional<Period> parse_frequency(std::string_view text);

}  // namespace base
