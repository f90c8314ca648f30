#pragma once

#include <source_location>
#include <string_view>

namespace fuzz {

/// Each fuzzer defines it. The input may be any bytes.
void try_input(std::string_view input);

/// Stops the fuzzer, which keeps the input, unless the property holds.
void require(bool holds, std::source_location place = std::source_location::current());

}  // namespace fuzz
