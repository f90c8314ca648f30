#include "core/lola/analysis/spec.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "core/lola/analysis/reads.hpp"
#include "core/lola/syntax/sort_unique.hpp"

namespace lola {
namespace {

template <class Id, class Streams>
std::optional<Id> find_by_name(const Streams& streams, std::string_view name) {
  const auto found = std::ranges::find(streams, name, &Stream::name);
  if (found == streams.end()) {
    return std::nullopt;
  }
  return id_at<Id>(static_cast<std::size_t>(found - streams.begin()));
}

void collect_streams(const Spec& spec, ExprId expression, std::vector<StreamId>& streams) {
  for (const Read& read : reads_of(spec, expression)) {
    streams.push_back(read.target);
  }
}

}  // namespace

const Stream& Spec::stream(StreamId id) const {
  return std::visit([this](auto which) -> const Stream& { return (*this)[which]; }, id);
}

std::optional<InputId> Spec::find_input(std::string_view name) const {
  return find_by_name<InputId>(inputs, name);
}

std::optional<OutputId> Spec::find_output(std::string_view name) const {
  return find_by_name<OutputId>(outputs, name);
}

ExprId Spec::add(Expr expression) {
  expressions.push_back(std::move(expression));
  return id_at<ExprId>(expressions.size() - 1);
}

OutputId Spec::add(Output output) {
  outputs.push_back(std::move(output));
  return id_at<OutputId>(outputs.size() - 1);
}

std::vector<ExprId> expressions_of(const Output& output) {
  std::vector<ExprId> roots;
  const auto add = [&](std::optional<ExprId> root) {
    if (root) {
      roots.push_back(*root);
    }
  };
  if (output.spawn) {
    add(output.spawn->when);
    add(output.spawn->with);
  }
  for (const EvalClause& clause : output.clauses) {
    add(clause.when);
    add(clause.with);
  }
  if (output.close) {
    add(output.close->when);
  }
  return roots;
}

std::vector<StreamId> streams_read(const Spec& spec, ExprId expression) {
  std::vector<StreamId> streams;
  collect_streams(spec, expression, streams);
  sort_unique(streams);
  return streams;
}

std::vector<InputId> inputs_behind(const Spec& spec, OutputId output) {
  std::vector<InputId> read;
  std::vector<InputId> pacing;
  std::unordered_set<OutputId> seen{output};
  std::vector<OutputId> pending{output};
  while (!pending.empty()) {
    const Output& current = spec[pending.back()];
    pending.pop_back();
    std::vector<StreamId> streams;
    for (const ExprId root : expressions_of(current)) {
      collect_streams(spec, root, streams);
    }
    for (const StreamId stream : streams) {
      if (const auto* input = std::get_if<InputId>(&stream)) {
        read.push_back(*input);
      } else if (seen.insert(std::get<OutputId>(stream)).second) {
        pending.push_back(std::get<OutputId>(stream));
      }
    }
    for (const EvalClause& clause : current.clauses) {
      for (const Pacing::Conjunction& inputs : clause.pacing.alternatives) {
        // The pacing of a hidden stream is how `age()` reads its input.
        std::vector<InputId>& found = current.hidden ? read : pacing;
        found.insert(found.end(), inputs.begin(), inputs.end());
      }
    }
  }
  std::vector<InputId>& behind = read.empty() ? pacing : read;
  sort_unique(behind);
  return behind;
}

}  // namespace lola
