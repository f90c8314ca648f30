#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/base/value.hpp"
#include "core/lola/analysis/type.hpp"

namespace app::traces {

/// Reads true and false in any letter case, 1 and 0, on and off, and a spreadsheet's translations.
std::optional<bool> parse_bool(std::string_view text);

/// A Number's plain text as an integer of that type. Nothing if it has a fraction or does not fit.
std::optional<lola::Value> parse_integer(std::string_view plain, const lola::Type& type);

/// Reads a value as a native trace has it: Bytes in hexadecimal, a tuple as `(1.5, "a", true)`.
/// Nothing if the text is no value of that type.
std::optional<lola::Value> parse_value(std::string_view text, const lola::Type& type);

}  // namespace app::traces
