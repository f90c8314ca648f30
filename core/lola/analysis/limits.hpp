#pragma once

#include <cstddef>
#include <cstdint>

/// What the analysis refuses. core/lola/syntax/limits.hpp has the limits on the text itself.
namespace lola::limits {

/// Inputs, outputs and triggers; twenty times what the largest known specifications have.
inline constexpr std::size_t streams = 100'000;
/// The terms of all expressions once shorthand is spelt out: a mirror repeats its original.
inline constexpr std::size_t expressions = 1'000'000;
/// The text of all clauses, with mirrors, `prob` and the strings of constants spelt out.
inline constexpr std::size_t text_bytes = std::size_t{16} << 20U;
/// The formulas for areas in a translation, which repeats an outline wherever it is looked at.
inline constexpr std::size_t area_text_bytes = 64'000'000;
/// Each step back is a value kept for every instance. As far as the reference interpreter goes.
inline constexpr std::uint32_t offset = 32'768;
/// The buckets of a sliding window, or the values of a discrete one: a day, read at 10 Hz.
inline constexpr std::uint32_t window_size = 1'000'000;
/// What all offsets and windows keep together, counting one instance of each stream: some hundred
/// megabytes, which is what a small board has.
inline constexpr std::size_t kept_values = 10'000'000;
/// The alternatives of an event pacing. Each `&&` of two `||` multiplies them.
inline constexpr std::size_t pacing_alternatives = 1024;
/// The steps that one pass may spend on combining pacings. A chain of 5,000 streams that each
/// add an input of their own takes less than half.
inline constexpr std::size_t pacing_effort = 30'000'000;
/// The values in a tuple, nested ones included. Pairing a stream with itself doubles them.
inline constexpr std::size_t tuple_values = 256;
/// The parts of the types of all expressions together.
inline constexpr std::size_t type_parts = 4 * expressions;

}  // namespace lola::limits
