#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/digest.hpp"
#include "core/lola/analysis/spec.hpp"

namespace lola {

/// An output's own definition, with a blank wherever it reads an output.
struct Outline {
  base::Digest digest;
  /// What fills the blanks, in their order.
  std::vector<OutputId> reads;
  std::vector<WindowId> windows;
};

/// No id, name or span enters a digest.
class Outliner {
 public:
  /// `inputs` has the fingerprints of the inputs. Both must outlive it.
  Outliner(const Spec& spec, std::span<const std::uint64_t> inputs);

  Outline outline_of(const Output& output);

 private:
  template <class... Parts>
  void note(const Parts&... parts) {
    outline_.digest.add(parts...);
  }

  void add_type(const Type& type);
  void add_value(const Value& value);
  void add_pacing(const Pacing& pacing);
  void add_read(StreamId stream);
  void add_expression(std::optional<ExprId> id);

  void add_node(const expr::Literal& literal) { add_value(literal.value); }
  void add_node(const expr::Parameter& parameter) { note(parameter.position); }
  void add_node(const expr::CandidateParameter& parameter);
  void add_node(const expr::Access& access);
  void add_node(const expr::WindowAccess& access);
  void add_node(const expr::InstanceAggregation& over);
  void add_node(const expr::Unary& unary) { note(unary.op); }
  void add_node(const expr::Binary& binary) { note(binary.op); }
  void add_node(const expr::Projection& projection) { note(projection.position); }
  void add_node(const expr::Call& call);
  /// The other kinds have no fields.
  template <class Node>
    requires std::is_empty_v<Node>
  void add_node(const Node& /*node*/) {}

  const Spec& spec_;
  std::span<const std::uint64_t> inputs_;
  /// The digests of their shapes.
  std::vector<std::uint64_t> areas_;
  Outline outline_;
  /// The streams of the instance aggregations around the present expression, outermost first.
  std::vector<OutputId> aggregated_;
};

}  // namespace lola
