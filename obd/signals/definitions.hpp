#pragma once

#include <string_view>
#include <vector>

#include "obd/signals/signal.hpp"

namespace obd {

/// The largest makers' lists hold a few hundred signals a model.
inline constexpr std::size_t max_defined_signals = 2000;
/// An ISO-TP message holds 4,095 bytes, and three of them name the data identifier.
inline constexpr std::size_t max_data_bytes = 4092;
/// The TOML parser recurses for each part of a dotted key, without a limit of its own.
inline constexpr std::size_t max_dots_per_line = 100;

/// How often a file may want a signal read: up to a week.
inline constexpr Bounds period_seconds{0.01, 604'800};

/// Whether a rule can have it as the name of an input.
bool is_identifier(std::string_view name);

/// Adds the signals that `toml` defines, and changes the sentinels that it names.
/// Throws DefinitionError.
std::vector<Signal> apply_definitions(std::vector<Signal> signals, std::string_view toml,
                                      std::string_view file_name);

}  // namespace obd
