#pragma once

#include <span>

#include "obd/signals/format.hpp"

namespace obd::table {

/// One value of a PID of service 01.
struct Row {
  std::uint8_t pid;
  std::string_view name;
  std::string_view description;
  unsigned first_bit;
  Format format;
  /// The bit of the first data byte that says whether the car has this value; 0 if it always has.
  std::uint8_t support_mask = 0;
};

/// In PID order, and within a PID the main value first.
std::span<const Row> rows();

/// A PID whose length is not simply that of its rows.
struct OddLength {
  std::uint8_t first_pid;
  std::uint8_t last_pid;
  enum class Cause : std::uint8_t { reserved_bytes, banks, unsure } cause;
  /// Only with reserved bytes.
  std::size_t bytes = 0;
};

std::span<const OddLength> odd_lengths();

}  // namespace obd::table
