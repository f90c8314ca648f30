#include <fmt/core.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/record_options.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/schedule_check.hpp"
#include "app/commands/cli/terminal/print.hpp"
#include "app/commands/cli/terminal/text_table.hpp"
#include "core/lola/eval/monitor.hpp"
#include "core/schedule/feasibility.hpp"
#include "core/schedule/plan/dependencies.hpp"

namespace app::cli {
namespace {

using schedule::Time;
using Rows = std::vector<std::vector<std::string>>;

std::string seconds(Time time) {
  return fmt::format("{:.4g} s", base::to_seconds(time));
}

std::string age_text(std::optional<Time> age) {
  return age ? seconds(*age) : "can starve";
}

std::string range_text(const std::string& least, const std::string& most) {
  return least == most ? least : least + " to " + most;
}

Rows input_rows(const Rules& rules, const schedule::Feasibility& feasibility) {
  Rows rows{{"input", "type", "signal", "PID", "unit", "worst-case age"}};
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    const lola::Input& input = rules.spec.inputs[position];
    const std::string age = age_text(feasibility.input_ages[position]);
    if (const std::optional<Binding>& binding = rules.bindings[position]) {
      const obd::Signal& signal = likeliest_way(*binding->signal);
      rows.push_back({input.name, to_string(input.type), signal.name,
                      signal.is<obd::AdapterVoltage>() ? "adapter" : origin_label(signal),
                      binding->unit.symbol(), signal.is_polled() ? age : ""});
    } else if (input.is_clock()) {
      rows.push_back({input.name, to_string(input.type), "the clock", "", "s"});
    } else {
      rows.push_back({input.name, to_string(input.type), "none", "", "", age});
    }
  }
  return rows;
}

/// The signals that are polled for the rules without being an input, as `speed` is for
/// `trip_distance`.
void add_helper_rows(const Program& program, const schedule::Feasibility& feasibility, Rows& rows) {
  for (const SignalId id : program.wanted.ids()) {
    const std::optional<lola::InputId> helper = program.inputs[lola::index(id)];
    if (helper && !program.rules_input(id)) {
      const obd::Signal& signal = likeliest_way(*program.wanted[id].signal);
      rows.push_back({"-", to_string(program.wanted[id].type), signal.name, origin_label(signal),
                      signal.unit.symbol(),
                      age_text(feasibility.input_ages[lola::index(*helper)])});
    }
  }
}

Rows rule_rows(const Rules& rules, const schedule::Plan& plan) {
  const schedule::Dependencies dependencies(plan.spec, plan.tasks);
  Rows rows{{"rule", "severity", "needs"}};
  for (std::size_t trigger = 0; trigger < rules.triggers.size(); ++trigger) {
    std::string needs;
    for (const schedule::TaskIndex task : dependencies.tasks_behind(rules.spec.triggers[trigger])) {
      needs.append(needs.empty() ? "" : ", ").append(plan.tasks[task].name);
    }
    rows.push_back({rules.triggers[trigger].name, rules.triggers[trigger].severity,
                    needs.empty() ? "no input" : needs});
  }
  return rows;
}

bool is_polled(const Rules& rules, const schedule::Task& task) {
  return std::ranges::any_of(task.pacing.alternatives | std::views::join, [&](lola::InputId input) {
    const bool is_helper = lola::index(input) >= rules.bindings.size();
    return is_helper || !rules.binding(input) || rules.binding(input)->signal->is_polled();
  });
}

Rows task_rows(const Rules& rules, const schedule::Plan& plan,
               const schedule::Feasibility& feasibility) {
  Rows rows{{"task", "priority", "deadline", "worst-case age"}};
  for (schedule::TaskIndex position = 0; position < plan.tasks.size(); ++position) {
    const schedule::Task& task = plan.tasks[position];
    const std::string priority =
        range_text(std::to_string(task.lowest_priority), std::to_string(task.highest_priority));
    std::string deadline =
        range_text(seconds(task.shortest_deadline), seconds(task.longest_deadline));
    if (const std::optional<Time> of_profile = feasibility.default_deadlines[position]) {
      deadline = seconds(*of_profile) + " (profile)";
    } else if (task.deadlines.empty()) {
      deadline += " (default)";
    }
    rows.push_back(
        {task.name, task.priorities.empty() ? "-" : priority, deadline,
         is_polled(rules, task) ? age_text(feasibility.task_ages[position]) : "not polled"});
  }
  return rows;
}

std::string fairness_text(const schedule::Feasibility& feasibility) {
  if (!feasibility.is_fair) {
    return "none; the short deadlines take more than half of the budget";
  }
  return fmt::format(
      "no input waits more than twice as long as under round-robin ({}), unless its deadline is "
      "longer",
      seconds(feasibility.round_robin_wait));
}

Rows schedule_rows(const schedule::Plan& plan, schedule::Policy policy,
                   const schedule::Supply& supply, const schedule::Feasibility& feasibility) {
  Rows rows{{"policy", std::string(name(policy))},
            {"budget", fmt::format("{:g} requests/s", supply.budget)},
            {"PIDs a request",
             supply.channels_per_request == 1
                 ? "1"
                 : fmt::format("up to {}, as on CAN (for an older car, check with --max-pids 1)",
                               supply.channels_per_request)}};
  if (plan.period) {
    rows.push_back({"frequency", fmt::format("{:.4g} Hz", 1 / base::to_seconds(*plan.period))});
  }
  if (plan.bound) {
    rows.push_back({"bound", fmt::format("{} an event", *plan.bound)});
  }
  rows.push_back({"every task once", fmt::format("within {} {}, {}", feasibility.round_cycles,
                                                 feasibility.round_cycles == 1 ? "cycle" : "cycles",
                                                 seconds(feasibility.round_time))});
  if (policy == schedule::Policy::margin) {
    rows.push_back({"guarantee", fairness_text(feasibility)});
  }
  const std::optional<double> least = smallest_budget(plan, policy, supply);
  rows.push_back({"smallest budget", least ? fmt::format("{:g} requests/s", *least) : "none"});
  return rows;
}

Rows memory_rows(const schedule::Plan& plan, const lola::MonitorOptions& options) {
  const lola::MemoryBound bound = lola::Monitor(plan.spec, options).memory_bound();
  Rows rows{{"fixed", fmt::format("{} bytes", bound.fixed)}};
  if (bound.instances > 0) {
    rows.push_back({"instances", fmt::format("up to {} bytes more, at the cap of {} a stream",
                                             bound.instances, options.instance_cap)});
  }
  if (bound.samples > 0) {
    rows.push_back({"percentile samples", fmt::format("up to {} bytes more", bound.samples)});
  }
  return rows;
}

void print_section(std::string_view heading, const Rows& rows) {
  print(fmt::format("{}\n{}\n", heading, text_table(rows, Alignment::left)));
}

void print_cautions(const Rules& rules, const schedule::Plan& plan,
                    const schedule::Feasibility& feasibility) {
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    const lola::Input& input = rules.spec.inputs[position];
    if (!rules.bindings[position] && !input.is_clock()) {
      const lola::Diagnostic unbound = explain_unbound(input, rules.catalogue);
      print(fmt::format("note: only for `replay`: {}; {}\n", unbound.cause, unbound.hint));
    } else if (const auto& binding = rules.bindings[position];
               binding && likeliest_way(*binding->signal).is<obd::NoRead>()) {
      print(fmt::format("note: `{}` will have no value: {}\n", input.name,
                        std::get<obd::NoRead>(binding->signal->origin).cause));
    }
  }
  for (schedule::TaskIndex task = 0; task < plan.tasks.size(); ++task) {
    if (!feasibility.task_ages[task] && is_polled(rules, plan.tasks[task])) {
      print(
          fmt::format("warning: higher priorities can starve `{}`; add a #[deadline] to the spec\n",
                      plan.tasks[task].name));
    }
  }
}

ExitStatus check(const Arguments& arguments) {
  Program program(load_rules(arguments[specs_option], arguments));
  program.plan_polling(arguments[policy_option]);
  const Rules& rules = program.rules;
  const schedule::Plan& plan = *program.plan;
  const schedule::Policy policy = program.policy;
  const schedule::Supply supply = assumed_supply(program, read_budget(arguments));
  const schedule::Feasibility feasibility = assess_feasibility(plan, policy, supply);

  Rows inputs = input_rows(rules, feasibility);
  add_helper_rows(program, feasibility, inputs);
  print_section("Inputs", inputs);
  print_section("Rules", rule_rows(rules, plan));
  print_section("Tasks", task_rows(rules, plan, feasibility));
  print_section("Schedule", schedule_rows(plan, policy, supply, feasibility));
  print_section("Memory bound", memory_rows(plan, {.instance_cap = read_instance_cap(arguments)}));
  print(warnings_of(rules));
  print_cautions(rules, plan, feasibility);
  if (!feasibility.faults.empty()) {
    throw UsageError(explain_faults(plan, policy, supply));
  }
  print("The schedule is feasible.\n");
  return ExitStatus::done;
}

}  // namespace

Command check_command() {
  return {
      .name = "check",
      .summary = "Find faults in the rules, and tell whether the budget keeps their deadlines",
      .options = join(
          {{specs_option}, budget_options(), {policy_option, instance_cap_option}, rule_options()}),
      .examples = {"obdmon check engine-health", "obdmon check rules.lola --budget 4 --max-pids 1"},
      .run = check};
}

}  // namespace app::cli
