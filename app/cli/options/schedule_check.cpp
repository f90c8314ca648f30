#include "app/cli/options/schedule_check.hpp"

#include <map>

#include <fmt/core.h>

namespace app::cli {

schedule::Supply assumed_supply(const Rules& rules, const obd::LinkOptions& link) {
  schedule::Supply supply{.channels_per_request = link.max_pids, .budget = link.budget};
  std::map<obd::DiagnosticRead, schedule::ChannelIndex> channels;
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    if (rules.spec.inputs[position].is_clock()) {
      continue;
    }
    const obd::Signal* signal =
        rules.bindings[position] ? rules.bindings[position]->signal : nullptr;
    if (signal != nullptr && !signal->is_polled()) {
      if (signal->is<obd::HostValue>()) {
        supply.given_inputs.push_back(lola::id_at<lola::InputId>(position));
      }
      continue;
    }
    const std::optional<obd::Pid> pid = signal != nullptr ? signal->pid() : std::nullopt;
    schedule::ChannelIndex channel = supply.channels.size();
    if (pid) {
      channel = channels.try_emplace(*signal->read(), channel).first->second;
    }
    if (channel == supply.channels.size()) {
      const bool has_known_length =
          pid && (obd::data_length(*pid) || obd::length_depends_on_banks(*pid));
      supply.channels.push_back({.shareable = signal == nullptr || has_known_length});
    }
    supply.channels[channel].feeds.push_back({lola::id_at<lola::InputId>(position)});
  }
  return supply;
}

std::string explain_faults(const schedule::Plan& plan, schedule::Policy policy,
                           const schedule::Supply& supply) {
  const schedule::Feasibility feasibility = assess_feasibility(plan, policy, supply);
  if (feasibility.faults.empty()) {
    return {};
  }
  std::string text = feasibility.is_impossible
                         ? "the schedule is infeasible:"
                         : "the schedule is not guaranteed, and may prove infeasible:";
  for (const std::string& fault : feasibility.faults) {
    text += "\n  " + fault;
  }
  const std::optional<double> budget = smallest_budget(plan, policy, supply);
  return text + (budget ? fmt::format("\nthe smallest budget that would do is {:g}", *budget)
                        : "\nno budget would do: change the annotations or the policy");
}

}  // namespace app::cli
