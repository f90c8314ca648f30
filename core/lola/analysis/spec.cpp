#include "core/lola/analysis/spec.hpp"

#include <algorithm>
#include <cctype>
#include <unordered_set>
#include <utility>

#include "core/base/sort_unique.hpp"
#include "core/lola/analysis/reads.hpp"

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

std::string stem_of(std::string_view path) {
  path.remove_prefix(path.find_last_of('/') + 1);
  std::string stem(path.substr(0, path.find_last_of('.')));
  std::ranges::replace_if(
      stem, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
  return stem.empty() || std::isdigit(stem.front()) != 0 ? "_" + stem : stem;
}

std::string_view written_name(const Spec& spec, const Output& output) {
  const Span span = output.span;
  if (span.source == Span::nowhere) {
    return output.name;
  }
  return std::string_view(spec.sources[span.source].text).substr(span.begin, span.end - span.begin);
}

std::vector<ExprId> expressions_of(const Output& output) {
  std::vector<ExprId> roots;
  for (const Part& part : parts_of(output)) {
    for (const std::optional<ExprId>& root : {part.when, part.with}) {
      if (root) {
        roots.push_back(*root);
      }
    }
  }
  return roots;
}

std::vector<StreamId> streams_read(const Spec& spec, ExprId expression) {
  std::vector<StreamId> streams;
  for (const Read& read : reads_of(spec, expression)) {
    streams.push_back(read.target);
  }
  base::sort_unique(streams);
  return streams;
}

std::vector<OutputId> outputs_behind(const Spec& spec, OutputId output) {
  std::unordered_set<OutputId> seen{output};
  std::vector<OutputId> found{output};
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const Part& part : parts_of(spec[found[next]])) {
      for (const Read& read : reads_of(spec, part)) {
        const auto* other = std::get_if<OutputId>(&read.target);
        if (other != nullptr && seen.insert(*other).second) {
          found.push_back(*other);
        }
      }
    }
  }
  std::ranges::sort(found);
  return found;
}

std::vector<InputId> inputs_behind(const Spec& spec, OutputId output) {
  std::vector<InputId> read_inputs;
  std::vector<InputId> pacing_inputs;
  for (const OutputId id : outputs_behind(spec, output)) {
    const Output& current = spec[id];
    for (const Part& part : parts_of(current)) {
      for (const Read& read : reads_of(spec, part)) {
        if (const auto* input = std::get_if<InputId>(&read.target)) {
          read_inputs.push_back(*input);
        }
      }
      // The pacing of a hidden stream is how `age()` reads its input.
      const bool pacing_reads = current.hidden && part.role == Role::eval;
      std::vector<InputId>& found = pacing_reads ? read_inputs : pacing_inputs;
      for (const Pacing::Conjunction& inputs : pacing_of(current, part).alternatives) {
        found.insert(found.end(), inputs.begin(), inputs.end());
      }
    }
  }
  std::vector<InputId>& behind = read_inputs.empty() ? pacing_inputs : read_inputs;
  base::sort_unique(behind);
  return behind;
}

}  // namespace lola
