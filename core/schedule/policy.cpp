#include "core/schedule/policy.hpp"

namespace schedule {

std::string_view name(Policy policy) {
  switch (policy) {
    case Policy::margin:
      return "margin";
    case Policy::round_robin:
      return "round-robin";
    case Policy::fixed:
      return "fixed";
    case Policy::priority:
      return "priority";
    case Policy::deadline:
      return "deadline";
    case Policy::deadline_priority:
      return "deadline-priority";
  }
  return {};
}

std::optional<Policy> find_policy(std::string_view text) {
  for (const Policy policy : all_policies) {
    if (name(policy) == text) {
      return policy;
    }
  }
  return std::nullopt;
}

std::vector<std::string> policy_names() {
  std::vector<std::string> names;
  names.reserve(all_policies.size());
  for (const Policy policy : all_policies) {
    names.emplace_back(name(policy));
  }
  return names;
}

}  // namespace schedule
