#include "core/lola/eval/code/step_order.hpp"

#include <map>
#include <set>
#include <tuple>

#include "core/lola/analysis/reads.hpp"

namespace lola::eval {
namespace {

/// Steps are known by their places in Spec::order.
struct Node {
  /// The same for steps with the same pacing.
  std::size_t group = 0;
  std::size_t waiting_for = 0;
  std::vector<std::size_t> followers;
};

/// The outputs whose earlier steps a step must stay behind.
std::vector<OutputId> outputs_needed(const Spec& spec, Step step) {
  std::vector<OutputId> needed{step.output};
  const Role role = step.phase == Phase::spawn ? Role::spawn : Role::eval;
  for (const Part& part : parts_of(spec[step.output])) {
    for (const Read& read : part.role == role ? reads_of(spec, part) : std::vector<Read>()) {
      if (const auto* output = std::get_if<OutputId>(&read.target)) {
        needed.push_back(*output);
      }
    }
  }
  return needed;
}

std::vector<Node> make_graph(const Spec& spec) {
  using PacingKey =
      std::tuple<PacingKind, std::vector<Pacing::Conjunction>, std::int64_t, std::int64_t>;
  std::map<PacingKey, std::size_t> groups;
  std::vector<std::vector<std::size_t>> steps_so_far(spec.outputs.size());
  std::vector<Node> nodes(spec.order.size());
  for (std::size_t place = 0; place < nodes.size(); ++place) {
    const Step step = spec.order[place];
    const auto [kind, alternatives, period] = pacing_of(spec, step);
    const PacingKey key{kind, alternatives, period.numerator, period.denominator};
    nodes[place].group = groups.try_emplace(key, groups.size()).first->second;
    for (const OutputId output : outputs_needed(spec, step)) {
      for (const std::size_t earlier : steps_so_far[index(output)]) {
        nodes[earlier].followers.push_back(place);
        ++nodes[place].waiting_for;
      }
    }
    steps_so_far[index(step.output)].push_back(place);
  }
  return nodes;
}

}  // namespace

Pacing pacing_of(const Spec& spec, Step step) {
  const Output& output = spec[step.output];
  if (step.phase == Phase::spawn) {
    return output.spawn->pacing;
  }
  const Pacing& first = output.clauses.front().pacing;
  if (first.is_periodic() || output.clauses.size() == 1) {
    return first;
  }
  std::vector<Pacing::Conjunction> alternatives;
  for (const EvalClause& clause : output.clauses) {
    const std::vector<Pacing::Conjunction>& own = clause.pacing.alternatives;
    alternatives.insert(alternatives.end(), own.begin(), own.end());
  }
  return any_of(std::move(alternatives));
}

std::vector<Step> order_by_pacing(const Spec& spec) {
  std::vector<Node> nodes = make_graph(spec);
  std::set<std::size_t> ready;
  std::map<std::size_t, std::set<std::size_t>> ready_by_group;
  const auto admit = [&](std::size_t place) {
    if (nodes[place].waiting_for == 0) {
      ready.insert(place);
      ready_by_group[nodes[place].group].insert(place);
    }
  };
  for (std::size_t place = 0; place < nodes.size(); ++place) {
    admit(place);
  }

  std::vector<Step> order;
  while (!ready.empty()) {
    std::set<std::size_t>& group = ready_by_group[nodes[*ready.begin()].group];
    while (!group.empty()) {
      const std::size_t place = group.extract(group.begin()).value();
      ready.erase(place);
      order.push_back(spec.order[place]);
      for (const std::size_t follower : nodes[place].followers) {
        --nodes[follower].waiting_for;
        admit(follower);
      }
    }
  }
  return order;
}

}  // namespace lola::eval
