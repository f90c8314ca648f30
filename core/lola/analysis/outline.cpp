#include "core/lola/analysis/outline.hpp"

#include <algorithm>
#include <iterator>
#include <ranges>
#include <type_traits>
#include <utility>
#include <variant>

#include "core/lola/analysis/reads.hpp"

namespace lola {
namespace {

std::uint64_t digest_of_shape(const Area& area) {
  base::Digest digest;
  digest.add(area.polygons.size());
  for (const Area::Polygon& polygon : area.polygons) {
    digest.add(polygon.size());
    for (const Area::Ring& ring : polygon) {
      digest.add(ring.size());
      for (const Area::Point& point : ring) {
        digest.add(point.latitude, point.longitude);
      }
    }
  }
  for (const Area::Circle& circle : area.circles) {
    digest.add(circle.centre.latitude, circle.centre.longitude, circle.radius);
  }
  return digest.value();
}

std::uint64_t digest_in_any_order(std::vector<std::uint64_t> parts) {
  std::ranges::sort(parts);
  base::Digest digest;
  for (const std::uint64_t part : parts) {
    digest.add(part);
  }
  return digest.value();
}

}  // namespace

Outliner::Outliner(const Spec& spec, std::span<const std::uint64_t> inputs)
    : spec_(spec), inputs_(inputs) {
  std::ranges::transform(spec.areas, std::back_inserter(areas_), digest_of_shape);
}

Outline Outliner::outline_of(const Output& output) {
  note(output.trigger.has_value(), output.refutation.has_value(), output.parameters.size());
  add_type(output.type);
  for (const Parameter& parameter : output.parameters) {
    add_type(parameter.type);
  }
  for (const Part& part : parts_of(output)) {
    note(part.role);
    add_pacing(pacing_of(output, part));
    add_expression(part.when);
    add_expression(part.with);
  }
  if (output.refutation) {
    add_read(*output.refutation);
  }
  return std::exchange(outline_, {});
}

void Outliner::add_type(const Type& type) {
  note(type.kind, type.bits, type.optional, type.elements.size());
  for (const Type& element : type.elements) {
    add_type(element);
  }
}

void Outliner::add_value(const Value& value) {
  note(value.data.index());
  std::visit(
      [this]<class Held>(const Held& held) {
        if constexpr (std::is_same_v<Held, Value::Tuple>) {
          std::ranges::for_each(held, [this](const Value& element) { add_value(element); });
        } else if constexpr (!std::is_same_v<Held, Value::None>) {
          note(held);
        }
      },
      value.data);
}

void Outliner::add_pacing(const Pacing& pacing) {
  note(pacing.kind);
  if (pacing.is_periodic()) {
    note(pacing.period.numerator, pacing.period.denominator);
    return;
  }
  std::vector<std::uint64_t> alternatives;
  for (const Pacing::Conjunction& conjunction : pacing.alternatives) {
    std::vector<std::uint64_t> inputs;
    std::ranges::transform(conjunction, std::back_inserter(inputs),
                           [this](InputId input) { return inputs_[index(input)]; });
    alternatives.push_back(digest_in_any_order(std::move(inputs)));
  }
  note(digest_in_any_order(std::move(alternatives)));
}

void Outliner::add_read(StreamId stream) {
  note(stream.index());
  if (const auto* input = std::get_if<InputId>(&stream)) {
    note(inputs_[index(*input)]);
  } else {
    outline_.reads.push_back(std::get<OutputId>(stream));
  }
}

void Outliner::add_expression(std::optional<ExprId> id) {
  note(id.has_value());
  if (!id) {
    return;
  }
  const Expr& expression = spec_[*id];
  const std::size_t around = aggregated_.size();
  note(expression.node.index(), expression.operands.size());
  add_type(expression.type);
  std::visit([this](const auto& node) { this->add_node(node); }, expression.node);
  for (const ExprId operand : expression.operands) {
    add_expression(operand);
  }
  aggregated_.resize(around);
}

void Outliner::add_node(const expr::CandidateParameter& parameter) {
  const auto outwards = std::views::reverse(aggregated_);
  note(std::ranges::find(outwards, parameter.stream) - outwards.begin(), parameter.position);
}

void Outliner::add_node(const expr::Access& access) {
  note(access.kind, access.offset);
  add_read(access.stream);
}

void Outliner::add_node(const expr::WindowAccess& access) {
  const Window& window = spec_[access.window];
  note(window.kind, window.aggregator.kind, window.aggregator.percentile, window.exact);
  if (window.kind == WindowKind::sliding) {
    note(window.duration.numerator, window.duration.denominator);
    add_pacing(window.pacing);
  } else {
    note(window.size);
  }
  add_read(window.target);
  outline_.windows.push_back(access.window);
}

void Outliner::add_node(const expr::InstanceAggregation& over) {
  note(over.aggregator.kind, over.aggregator.percentile, over.fresh_only);
  add_read(over.stream);
  aggregated_.push_back(over.stream);
}

void Outliner::add_node(const expr::Call& call) {
  note(call.function, call.function == Function::inside ? areas_[call.area] : 0);
}

}  // namespace lola
