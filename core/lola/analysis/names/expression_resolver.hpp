#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/lola/analysis/builtins.hpp"
#include "core/lola/analysis/names/declarations.hpp"

namespace lola {

/// What an expression is to its output.
enum class Purpose { spawn, condition, value };

/// A hidden stream behind `prob`, which counts the outcomes of one kind. It lives and is filtered
/// like the clause that holds the call.
struct OutcomeCounter {
  OutputId stream{};
  Definition definition;
  const ast::Clause* clause = nullptr;
  const ast::Expr* call = nullptr;
  /// Counts where `of` holds, or where it does not.
  bool hits = false;
};

/// What the resolvers of all expressions build together.
struct Resolution {
  Declared& declared;
  Report& report;
  /// Those whose streams have no clauses yet.
  std::vector<OutcomeCounter> counters;
  /// The hidden streams behind `age()`.
  std::unordered_map<InputId, OutputId> arrival_times;
  std::size_t text_bytes = 0;

  /// Counts a clause or a constant's string, each time that it is spelt out.
  void count_text(std::size_t bytes, Span span);
};

/// Turns written expressions into those of a Spec, still without types. A faulty one is reported
/// and becomes a literal without a value.
class ExpressionResolver {
 public:
  ExpressionResolver(Resolution& resolution, OutputId owner, const Definition& definition,
                     const ast::Clause& clause, Purpose purpose);

  ExprId resolve(const ast::Expr& expression);
  /// The value of a counter's stream.
  ExprId count(const OutcomeCounter& counter);
  /// The input that a name in a pacing stands for; no input for a constant that is `true`.
  std::optional<Pacing::Conjunction> pacing_inputs(const ast::Expr& name);

  ExprId add(Expr::Node node, std::vector<ExprId> operands, Span span);
  ExprId literal(Value value, Span span);
  ExprId fail(Span span, std::string cause, std::string hint);
  /// For a fault that is reported already.
  ExprId faulty(Span span);

 private:
  /// A stream, or one instance of it.
  struct Target {
    StreamId stream;
    std::vector<ExprId> arguments;
  };

  /// The parameters of an enclosing `where:`.
  struct Candidate {
    OutputId stream;
    std::span<const ast::Parameter> parameters;
  };

  Spec& spec() { return resolution_.declared.resolved.draft.spec; }
  StatedTypes& stated() { return resolution_.declared.resolved.stated; }
  const Scope& scope() const { return *definition_.scope; }

  // Names and operators: expression_resolver.cpp
  std::vector<ExprId> resolve_all(std::span<const ast::Expr> expressions);
  ExprId combine(BinaryOp op, ExprId left, ExprId right, Span span);
  ExprId value_or_fault(const ValueOrFault& value, Span span);
  ExprId constant(const Value& value, const Type& type, Span span);
  ExprId resolve_tuple(const ast::Expr& expression);
  ExprId resolve_projection(const ast::Expr& expression);
  ExprId resolve_name(const ast::Expr& expression);
  std::optional<Expr::Node> find_parameter(std::string_view name) const;
  void report_unknown_name(const ast::Expr& expression);
  std::string hint_for_unknown(std::string_view name, std::span<const std::string> known) const;
  std::optional<StreamId> find_stream(const ast::Expr& expression);
  std::optional<Target> find_target(const ast::Expr& expression);
  std::size_t parameter_count(StreamId stream);
  OutputId add_hidden_stream(const std::string& stem, Span span);

  // Functions: function_resolver.cpp
  ExprId resolve_call(const ast::Expr& expression);
  bool calls_stream(const ast::Expr& expression);
  ExprId resolve_function(const ast::Expr& expression);
  ExprId unknown_call(const ast::Expr& expression);
  ExprId extreme(Function function, std::span<const ExprId> operands, Span span);
  ExprId conversion(const ast::Expr& expression, std::span<const Type> types, ExprId operand);
  ExprId match(const ast::Expr& expression, std::vector<ExprId> operands);
  ExprId with_type(ExprId expression, const Type& type);
  ExprId delta(const ast::Expr& expression);
  ExprId probability(const ast::Expr& expression);
  ExprId read_counter(OutputId stream, AccessKind kind, Span span);

  // `for`, `until`, `rate`, `total` and messages: form_resolver.cpp
  ExprId resolve_timing(const ast::Expr& expression);
  bool may_call_extension(const ast::Expr& expression);
  std::optional<ExprId> resolve_form_call(const ast::Expr& expression);
  ExprId seconds(const ast::Expr& duration);
  ExprId resolve_message(const ast::Expr& expression);
  ExprId resolve_placeholder(const ast::Expr& expression);

  // `distance`, `inside` and `area_value`: place_resolver.cpp
  std::optional<ExprId> resolve_place_call(const ast::Expr& expression);
  std::optional<std::string> fixed_text(const ast::Expr& expression);
  ExprId is_inside(const ast::Expr& call, const Area& area);
  ExprId inside(const ast::Expr& call);
  ExprId area_value(const ast::Expr& call);

  // Ways to read a stream: access_resolver.cpp
  ExprId resolve_method(const ast::Expr& expression);
  ExprId access(const ast::Expr& stream, AccessKind kind, std::uint32_t offset, Span span);
  ExprId offset(const ast::Expr& stream, const ast::Expr& distance, Span span);
  ExprId with_default(ExprId optional, const ast::Expr& call, std::string_view label);
  ExprId age(const ast::Expr& expression);
  ExprId aggregate(const ast::Expr& expression);
  ExprId window(const ast::Expr& expression, std::string_view over, Aggregator aggregator);
  ExprId instances(const ast::Expr& expression, Aggregator aggregator);
  ExprId instance_condition(OutputId stream, const ast::Expr& lambda);

  Resolution& resolution_;
  OutputId owner_;
  Definition definition_;
  const ast::Clause& clause_;
  Purpose purpose_;
  std::vector<Candidate> candidates_;
};

/// The seconds that a constant of that name counts, if it is a number of 0 or more.
std::optional<double> constant_seconds(const Scope& scope, std::string_view name);

/// The labels of a call's arguments, `_` for none, a method's receiver included: "_:by:or:".
std::string labels_of(const ast::Expr& call);

}  // namespace lola
