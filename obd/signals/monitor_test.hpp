#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace obd {

/// One test of an on-board monitor, as service 06 gives it on CAN.
struct MonitorTest {
  enum class Verdict { passed, failed, not_run };

  /// The tests of a cylinder's misfire monitor that SAE J1979 defines.
  static constexpr std::uint8_t mean_misfires = 0x0B;
  static constexpr std::uint8_t latest_misfires = 0x0C;

  /// The OBDMID, the TID and the unit and scaling id.
  std::uint8_t monitor_id = 0;
  std::uint8_t test_id = 0;
  std::uint8_t scaling_id = 0;
  std::uint16_t value = 0;
  std::uint16_t minimum = 0;
  std::uint16_t maximum = 0;

  Verdict verdict() const;
  /// Any of the three numbers in unit(). With an unknown scaling it stays a count of steps.
  double scaled(std::uint16_t raw) const;
  /// Nothing for an unknown scaling; empty for a plain number.
  std::optional<std::string_view> unit() const;
  /// From 1, for a misfire monitor of one cylinder.
  std::optional<int> cylinder() const;
  /// As "catalyst, bank 1".
  std::string monitor_name() const;
};

}  // namespace obd
