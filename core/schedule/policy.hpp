#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace schedule {

/// How the next inputs are chosen. docs/scheduling.md describes each.
enum class Policy { margin, round_robin, fixed, priority, deadline, deadline_priority };

inline constexpr std::array all_policies{Policy::margin,   Policy::round_robin,
                                         Policy::fixed,    Policy::priority,
                                         Policy::deadline, Policy::deadline_priority};

/// As users write it: "round-robin".
std::string_view name(Policy policy);
std::optional<Policy> find_policy(std::string_view text);
std::vector<std::string> policy_names();

}  // namespace schedule
