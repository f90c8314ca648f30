#pragma once

#include <optional>
#include <string_view>

namespace app::traces {

/// The month, from 1, that a phone set to one of about twenty languages means by this lower-case
/// name or abbreviation.
std::optional<int> find_month(std::string_view word);

}  // namespace app::traces
