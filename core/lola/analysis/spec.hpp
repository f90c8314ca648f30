#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/value.hpp"
#include "core/lola/analysis/area.hpp"
#include "core/lola/analysis/expression.hpp"
#include "core/lola/analysis/ids.hpp"
#include "core/lola/analysis/pacing.hpp"
#include "core/lola/analysis/type.hpp"
#include "core/lola/syntax/source.hpp"
#include "core/lola/syntax/tag.hpp"

namespace lola {

/// What inputs and outputs have in common.
struct Stream {
  /// Unique in its Spec. A trigger is `trigger_0`, `trigger_1`... Where two sources declare one
  /// name, each gets its file's stem in front: `engine_health::hot`.
  std::string name;
  Type type;
  /// Of the name, or of the word `trigger`.
  Span span;
  Tags tags;
  /// The values to keep, per instance: the latest, and as many before it as offsets reach.
  std::uint32_t memory = 1;
  /// What its value is kept under between runs; empty unless `#[persist]` asks for that.
  std::string persist_key;
  /// The same as if its source were the only one: no other source changes it, or makes it unique.
  std::string local_persist_key;
};

/// One that several sources declare has the tags of them all, so `priority` and `deadline` may
/// each occur more than once.
struct Input : Stream {
  /// A number named `time` is no signal: every event fills it with its own time in seconds.
  bool is_clock() const { return name == "time" && type.is_number(); }
};

struct Parameter {
  std::string name;
  Type type;
};

/// Creates the instance that `with` names, unless it is alive already.
struct Spawn {
  Pacing pacing;
  std::optional<ExprId> when;
  /// The one parameter's value, or a tuple of them all. Absent if there are no parameters.
  std::optional<ExprId> with;
};

struct EvalClause {
  Pacing pacing;
  std::optional<ExprId> when;
  ExprId with{};
  Tags tags;
  Span span;
};

/// Ends an instance once the cycle is over.
struct Close {
  Pacing pacing;
  ExprId when{};
};

/// What a stream that the compiler has made is for, where a later layer must know.
enum class HelperKind {
  other,
  /// A value from the past, which no new reading changes much.
  history,
  /// The sum behind a `total`.
  total,
  /// True from when a form holds until a reading refutes it. A gap does not.
  unrefuted,
};

/// An output stream or a trigger. A trigger's condition is its clause's `when`, and its value is
/// its message, a String.
struct Output : Stream {
  std::vector<Parameter> parameters;
  /// Absent for a stream that lives from the start.
  std::optional<Spawn> spawn;
  /// One or more, all of one PacingKind. The first whose pacing and `when` hold gives the value.
  std::vector<EvalClause> clauses;
  std::optional<Close> close;
  /// Set for a trigger: its position among the triggers.
  std::optional<std::size_t> trigger;
  /// Made by the compiler, and of no interest to users. Its name ends in `'`.
  bool hidden = false;
  HelperKind helper = HelperKind::other;
  /// Of a hidden stream: it is a whole result, such as that of a form. The steps towards one rely
  /// on having begun together, so none of them may keep its state while another starts afresh.
  bool stands_alone = false;
  /// Of a trigger that can lack the data for a verdict: the Bool that says it surely does not hold.
  std::optional<OutputId> refutation;
  /// If it is judged on fresh values: the seconds for which a reading counts as fresh.
  std::optional<double> gap;
};

enum class WindowKind { sliding, discrete };

/// One `aggregate(over...)` in the text. There is a window for each instance of the target.
struct Window {
  WindowKind kind = WindowKind::sliding;
  StreamId target;
  /// The stream in whose spawn, eval or close it stands.
  OutputId reader{};
  Aggregator aggregator;
  /// `over_exactly`: no value until the window has been filled once.
  bool exact = false;
  /// A sliding window's length.
  base::Period duration;
  /// The pacing of the clause that reads it; periodic for a sliding window.
  Pacing pacing;
  /// The values in a discrete window, or the buckets of a sliding one: one for each period of its
  /// reader that it spans.
  std::uint32_t size = 0;
  Span span;
};

enum class Phase { spawn, eval };

struct Step {
  OutputId output{};
  Phase phase = Phase::eval;

  bool operator==(const Step&) const = default;
};

/// A named constant, for reports only: expressions hold its value.
struct Constant {
  std::string name;
  Type type;
  Value value;
};

/// A checked specification, with all shorthand spelt out.
struct Spec {
  /// What the spans point into.
  std::vector<Source> sources;
  /// The `#![...]` tags of all sources. With several sources, a key may occur more than once.
  Tags tags;
  std::vector<Constant> constants;
  std::vector<Input> inputs;
  /// Outputs and triggers in the order of the text, then the hidden streams.
  std::vector<Output> outputs;
  /// The triggers among the outputs, by position.
  std::vector<OutputId> triggers;
  std::vector<Expr> expressions;
  std::vector<Window> windows;
  std::vector<Area> areas;
  /// Every spawn and eval, each after all that it reads in the same cycle other than by an offset.
  /// An event and a deadline are separate cycles. Close conditions follow the last step.
  std::vector<Step> order;

  auto input_ids() const { return ids_below<InputId>(inputs.size()); }
  auto output_ids() const { return ids_below<OutputId>(outputs.size()); }
  const Input& operator[](InputId id) const { return inputs[index(id)]; }
  const Output& operator[](OutputId id) const { return outputs[index(id)]; }
  const Expr& operator[](ExprId id) const { return expressions[index(id)]; }
  const Window& operator[](WindowId id) const { return windows[index(id)]; }
  const Stream& stream(StreamId id) const;

  /// These search the whole list.
  std::optional<InputId> find_input(std::string_view name) const;
  std::optional<OutputId> find_output(std::string_view name) const;

  /// For a layer that extends a compiled Spec; see update_order_and_memory().
  ExprId add(Expr expression);
  OutputId add(Output output);
};

/// What goes before `::` in the names of a source: "specs/engine-health.lola" gives
/// "engine_health".
std::string stem_of(std::string_view path);

/// The name of an output that is neither hidden nor a trigger, without what other sources add to
/// it.
std::string_view written_name(const Spec& spec, const Output& output);

/// The expressions of an output's spawn, eval clauses and close.
std::vector<ExprId> expressions_of(const Output& output);

/// The streams that an expression reads in any way, each once.
std::vector<StreamId> streams_read(const Spec& spec, ExprId expression);

/// The output itself and all that it reads through any chain, in ascending order.
std::vector<OutputId> outputs_behind(const Spec& spec, OutputId output);

/// The inputs whose values can reach the output through any chain of reads, in ascending order.
/// An input that only paces it is not among them, unless no other input is.
std::vector<InputId> inputs_behind(const Spec& spec, OutputId output);

/// Call after adding outputs. Their types and pacings must be right, they may share existing
/// expressions (a window only under its own period), and no older stream may read them.
void update_order_and_memory(Spec& spec);

}  // namespace lola
