#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace obd {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

/// Upper case, as "410C" or, with a separator, "41 0C".
std::string to_hex(ByteView bytes, std::string_view separator = "");

/// The lowest `digits` hex digits of `value`, upper case.
std::string to_hex(std::uint32_t value, int digits);

/// Reads pairs of hex digits in either case, ignoring spaces. Nothing if anything else is there.
std::optional<Bytes> from_hex(std::string_view text);

std::optional<std::uint8_t> hex_digit(char character);

/// Nothing unless all are hex digits. Only the last eight count.
std::optional<std::uint32_t> hex_number(std::string_view digits);

/// At most four bytes, most significant first.
std::uint32_t big_endian(ByteView bytes);

}  // namespace obd
