#pragma once

#include <array>
#include <string_view>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/syntax/diagnostic.hpp"

namespace lola {

enum class WarningKind { stale_data, partial_window, polling_rate, braces, run_clock };

/// By kind, as `#[allow="..."]` takes them.
inline constexpr std::array<std::string_view, 5> warning_names{
    "stale_data", "partial_window", "polling_rate", "braces", "run_clock"};

/// The places where a valid specification probably does not mean what it seems to say, each with
/// the better form. In the order of the text, and no more than limits::diagnostics.
Diagnostics find_warnings(const Spec& spec);

}  // namespace lola
