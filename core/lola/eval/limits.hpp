#pragma once

#include <cstddef>

/// What a running monitor will not hold. A result that would need more is undefined.
namespace lola::limits {

/// A percentile needs every sample in its window: this is over an hour of them at 1 kHz.
inline constexpr std::size_t percentile_samples = 4'000'000;
/// The bytes that `format` may produce. A text that includes its own past grows without end.
inline constexpr std::size_t formatted_bytes = 1'048'576;

}  // namespace lola::limits
