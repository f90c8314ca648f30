#include <algorithm>
#include <cassert>
#include <deque>
#include <string>
#include <unordered_map>
#include <utility>

#include <fmt/core.h>

#include "core/base/wide.hpp"
#include "core/lola/analysis/components.hpp"
#include "core/lola/analysis/limits.hpp"
#include "core/lola/analysis/passes.hpp"
#include "core/lola/analysis/reads.hpp"

namespace lola {
namespace {

/// Whether the read sees a value of the cycle in which it is made.
bool needs_target_first(const Read& read, const Pacing& reader, const Pacing& target) {
  if (!is_known(reader) || !is_known(target)) {
    return read.kind == ReadKind::current;
  }
  return read.kind != ReadKind::past && reader.is_periodic() == target.is_periodic();
}

Dependencies same_cycle_dependencies(const Spec& spec) {
  Dependencies graph(spec.outputs.size());
  for (std::size_t i = 0; i < graph.size(); ++i) {
    for (const Part& part : parts_of(spec.outputs[i])) {
      if (part.role == Role::close) {
        continue;
      }
      for (const Read& read : reads_of(spec, part)) {
        const auto* target = std::get_if<OutputId>(&read.target);
        if (target != nullptr && needs_target_first(read, pacing_of(spec.outputs[i], part),
                                                    spec[*target].clauses.front().pacing)) {
          graph[i].push_back(*target);
        }
      }
    }
  }
  return graph;
}

/// A shortest way from a component's first stream back to it, or nothing.
std::vector<OutputId> find_cycle(const Dependencies& graph,
                                 const std::vector<OutputId>& component) {
  const OutputId start = component.front();
  std::unordered_map<OutputId, OutputId> reached_from;
  for (std::deque<OutputId> pending{start}; !pending.empty(); pending.pop_front()) {
    for (const OutputId next : graph[index(pending.front())]) {
      if (std::ranges::binary_search(component, next) &&
          reached_from.emplace(next, pending.front()).second) {
        pending.push_back(next);
      }
    }
  }
  if (reached_from.empty()) {
    return {};
  }
  std::vector<OutputId> cycle{start};
  do {
    cycle.push_back(reached_from.at(cycle.back()));
  } while (cycle.back() != start);
  std::ranges::reverse(cycle);
  return cycle;
}

void report_cycle(const Spec& spec, const std::vector<OutputId>& cycle, Report& report) {
  std::string path;
  for (const OutputId id : cycle) {
    path += (path.empty() ? "" : " -> ") + spec[id].name;
  }
  const Output& first = spec[cycle.front()];
  report.error(first.span,
               fmt::format("`{}` depends on its own current value: {}", first.name, abridge(path)),
               "let one stream in the cycle read the previous value, with `.last(or: ...)`");
}

void order(Spec& spec, Report& report) {
  const Dependencies graph = same_cycle_dependencies(spec);
  spec.order.clear();
  for (const std::vector<OutputId>& component : components(graph)) {
    if (const std::vector<OutputId> cycle = find_cycle(graph, component); !cycle.empty()) {
      report_cycle(spec, cycle, report);
    }
    const OutputId id = component.front();
    if (spec[id].spawn) {
      spec.order.push_back({id, Phase::spawn});
    }
    spec.order.push_back({id, Phase::eval});
  }
}

void measure_offsets(Spec& spec) {
  for (const Expr& expression : spec.expressions) {
    if (const auto* access = expression.as<expr::Access>()) {
      const auto* input = std::get_if<InputId>(&access->stream);
      std::uint32_t& memory = input != nullptr
                                  ? spec.inputs[index(*input)].memory
                                  : spec.outputs[index(std::get<OutputId>(access->stream))].memory;
      memory = std::max(memory, access->offset + 1);
    }
  }
}

void measure_window(Window& window, Report& report) {
  const base::Wide length =
      base::Wide{window.duration.numerator} * window.pacing.period.denominator;
  const base::Wide period =
      base::Wide{window.pacing.period.numerator} * window.duration.denominator;
  const auto buckets = static_cast<std::uint64_t>((length + period - 1) / period);
  if (buckets > limits::window_size) {
    report.error(window.span,
                 fmt::format("this window needs {} buckets, and {} is the limit", buckets,
                             limits::window_size),
                 "it keeps one for each period of its reader: shorten it, or read it less often");
    return;
  }
  window.size = static_cast<std::uint32_t>(buckets);
}

std::size_t values_in(const Type& type) {
  std::size_t values = type.elements.empty() ? 1 : 0;
  for (const Type& element : type.elements) {
    values += values_in(element);
  }
  return values;
}

void check_total_memory(const Spec& spec, Report& report) {
  std::size_t kept = 0;
  const auto keep = [&](std::size_t values, Span span) {
    if (kept <= limits::kept_values && kept + values > limits::kept_values) {
      report.error(span,
                   fmt::format("the offsets and windows together keep more than {} values",
                               limits::kept_values),
                   "shorten some of them, or read long windows less often");
    }
    kept += values;
  };
  for (const Input& input : spec.inputs) {
    keep((input.memory - 1) * values_in(input.type), input.span);
  }
  for (const Output& output : spec.outputs) {
    keep((output.memory - 1) * values_in(output.type), output.span);
  }
  for (const Window& window : spec.windows) {
    keep(window.size, window.span);
  }
}

void update(Spec& spec, Report& report) {
  order(spec, report);
  measure_offsets(spec);
  for (Window& window : spec.windows) {
    if (window.kind == WindowKind::sliding && window.pacing.is_periodic()) {
      measure_window(window, report);
    }
  }
}

}  // namespace

Spec order_and_measure(Paced paced, Report& report) {
  update(paced.draft.spec, report);
  if (report.empty()) {
    check_total_memory(paced.draft.spec, report);
  }
  return std::move(paced.draft.spec);
}

void update_order_and_memory(Spec& spec) {
  Report report;
  update(spec, report);
  assert(report.empty());
}

}  // namespace lola
