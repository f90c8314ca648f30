#pragma once

#include <cstddef>
#include <cstdint>

/// What the analysis refuses. core/lola/syntax/limits.hpp has the limits on the text itself.
namespace lola::limits {

/// Inputs, outputs and triggers; twenty times what the largest known specifications have.
inline constexpr std::size_t streams = 100'000;
/// Each step back is a value kept for every instance. A longer past is a job for a window.
inline constexpr std::uint32_t offset = 100'000;
/// The buckets of a sliding window, or the values of a discrete one: a day, read at 10 Hz.
inline constexpr std::uint32_t window_size = 1'000'000;
/// The alternatives of an event pacing. Each `&&` of two `||` multiplies them.
inline constexpr std::size_t pacing_alternatives = 1024;
/// The values in a tuple, nested ones included. Pairing a stream with itself doubles them.
inline constexpr std::size_t tuple_values = 256;

}  // namespace lola::limits
