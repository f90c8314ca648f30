#pragma once

#include "obd/profiles/rows.hpp"

namespace obd::profiles {

/// Each gives three signals, which hold a copy of every member.
inline constexpr std::size_t max_signal_groups = 32;

/// Adds the signals of an OBDb signal set, with the extremes of its groups and its ratios. A text
/// that is no signal set adds only a remark.
void read_obdb(std::string_view text, std::size_t file, Rows& rows);

}  // namespace obd::profiles
