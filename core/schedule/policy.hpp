#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace schedule {

/// How the next inputs are chosen. docs/scheduling.md describes each.
enum class Policy { margin, round_robin, fixed, priority, deadline, deadline_priority };

std::vector<Policy> all_policies();
/// As users write it: "round-robin".
std::string_view name(Policy policy);
std::optional<Policy> find_policy(std::string_view text);
std::vector<std::string> policy_names();

}  // namespace schedule
