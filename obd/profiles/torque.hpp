#pragma once

#include <span>

#include "obd/profiles/rows.hpp"

namespace obd::profiles {

/// How long a chain of rows may be in which each reads the next.
inline constexpr std::size_t max_reference_depth = 8;
/// The bytes that the equations of all lists may read together, those of other rows included.
inline constexpr std::size_t max_bytes_read = 50'000;

struct TorqueList {
  std::size_t file;
  std::string_view text;
};

/// Adds the signals of Torque's PID lists, in which a row may read the rows of any.
void read_torque(std::span<const TorqueList> lists, Rows& rows);

}  // namespace obd::profiles
