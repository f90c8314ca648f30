#include "core/schedule/policy.hpp"

#include <algorithm>
#include <array>

#include "core/schedule/policies/margin_policy.hpp"
#include "core/schedule/policies/plain_policies.hpp"

namespace schedule {

namespace {

struct PolicyRow {
  Policy policy;
  std::string_view name;
  std::unique_ptr<PollingPolicy> (*make)();
};

template <class Class>
std::unique_ptr<PollingPolicy> make() {
  return std::make_unique<Class>();
}

constexpr auto policy_rows = std::to_array<PolicyRow>({
    {Policy::margin, "margin", make<MarginPolicy>},
    {Policy::round_robin, "round-robin", make<RoundRobinPolicy>},
    {Policy::fixed, "fixed", make<FixedPolicy>},
    {Policy::priority, "priority", make<PriorityPolicy>},
    {Policy::deadline, "deadline", make<DeadlinePolicy>},
    {Policy::deadline_priority, "deadline-priority", make<DeadlinePriorityPolicy>},
});

}  // namespace

std::unique_ptr<PollingPolicy> make_policy(Policy policy) {
  return std::ranges::find(policy_rows, policy, &PolicyRow::policy)->make();
}

std::string_view name(Policy policy) {
  return std::ranges::find(policy_rows, policy, &PolicyRow::policy)->name;
}

std::optional<Policy> find_policy(std::string_view text) {
  const auto* row = std::ranges::find(policy_rows, text, &PolicyRow::name);
  return row == policy_rows.end() ? std::nullopt : std::optional(row->policy);
}

std::vector<Policy> all_policies() {
  std::vector<Policy> policies(policy_rows.size());
  std::ranges::transform(policy_rows, policies.begin(), &PolicyRow::policy);
  return policies;
}

std::vector<std::string> policy_names() {
  std::vector<std::string> names(policy_rows.size());
  std::ranges::transform(policy_rows, names.begin(), &PolicyRow::name);
  return names;
}

}  // namespace schedule
