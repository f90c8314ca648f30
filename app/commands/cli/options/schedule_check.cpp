#include "app/commands/cli/options/schedule_check.hpp"

#include <map>
#include <ranges>
#include <set>

#include <fmt/core.h>

#include "obd/link/session/sweep.hpp"

namespace app::cli {

namespace {

/// A list of faults is for reading, and a profile can have hundreds of signals.
constexpr std::size_t most_faults_shown = 20;

std::set<obd::DiagnosticRead> reads_of(const obd::Signal& way) {
  std::set<obd::DiagnosticRead> reads;
  for (const obd::Signal& source : way.sources()) {
    if (source.read() != nullptr) {
      reads.insert(*source.read());
    }
  }
  return reads;
}

schedule::Channel assumed_channel(const obd::Signal& way, std::size_t reads) {
  const std::optional<obd::Pid> pid = way.pid();
  const bool is_partial = way.is_extreme() && reads > obd::Sweep::most_reads_at_once;
  return {.shareable = pid && (obd::data_length(*pid) || obd::length_depends_on_banks(*pid)),
          .requests = is_partial ? obd::Sweep::reads_in_line + 2 : std::max<std::size_t>(reads, 1),
          .period = way.profile ? way.profile->period : std::nullopt};
}

}  // namespace

const obd::Signal& likeliest_way(const obd::Signal& signal) {
  return signal.is<obd::NoRead>() && !signal.equivalents.empty() ? signal.equivalents.front()
                                                                 : signal;
}

schedule::Supply assumed_supply(const Program& program, const obd::LinkOptions& link) {
  schedule::Supply supply{.channels_per_request = link.max_pids,
                          .budget = link.budget,
                          .given_inputs = program.host_inputs()};
  std::map<std::set<obd::DiagnosticRead>, schedule::ChannelIndex> channels;
  for (const SignalId id : program.wanted.ids()) {
    const obd::Signal* signal = program.wanted[id].signal;
    const lola::InputId input = program.inputs[lola::index(id)].value_or(lola::InputId());
    if (signal == nullptr) {
      supply.channels.push_back({.feeds = {{input}}});
    } else if (signal->is_polled()) {
      const obd::Signal& way = likeliest_way(*signal);
      const std::set<obd::DiagnosticRead> reads = reads_of(way);
      const std::size_t next = supply.channels.size();
      const std::size_t channel =
          reads.empty() ? next : channels.try_emplace(reads, next).first->second;
      if (channel == next) {
        supply.channels.push_back(assumed_channel(way, reads.size()));
      }
      supply.channels[channel].feeds.push_back({input});
    }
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
  for (const std::string& fault : feasibility.faults | std::views::take(most_faults_shown)) {
    text += "\n  " + fault;
  }
  if (feasibility.faults.size() > most_faults_shown) {
    text += fmt::format("\n  and {} more", feasibility.faults.size() - most_faults_shown);
  }
  const std::optional<double> budget = smallest_budget(plan, policy, supply);
  return text + (budget ? fmt::format("\nthe smallest budget that would do is {:g}", *budget)
                        : "\nno budget would do: change the annotations or the policy");
}

}  // namespace app::cli
