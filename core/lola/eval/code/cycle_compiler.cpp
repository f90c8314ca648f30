#include "core/lola/eval/code/cycle_compiler.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "core/lola/eval/code/expression_compiler.hpp"
#include "core/lola/eval/code/guard.hpp"
#include "core/lola/eval/code/instance_loop.hpp"
#include "core/lola/eval/code/pacing_check.hpp"
#include "core/lola/eval/code/step_order.hpp"
#include "core/lola/eval/state/selection.hpp"

namespace lola::eval {
namespace {

/// A pacing, and the `when` that goes with it.
struct Condition {
  const Pacing& pacing;
  std::optional<ExprId> when;
};

class CycleCompiler {
 public:
  CycleCompiler(CycleKind kind, const Spec& spec, const MonitorOptions& options, State& state)
      : kind_(kind), spec_(spec), options_(options), state_(state) {}

  Program compile() && {
    for (const InputId id : spec_.input_ids()) {
      input(id);
    }
    for (const Step& step : order_by_pacing(spec_)) {
      if (step.phase == Phase::spawn) {
        spawn(step.output);
      } else {
        eval(step.output);
      }
    }
    for (const OutputId id : spec_.output_ids()) {
      close(id);
    }
    leave_block();
    code_.act([agenda = &state_.agenda] { agenda->finish_cycle(); });
    for (Instances* instances : closing_) {
      code_.act([instances] { instances->finish_closing(); });
    }
    code_.halt();
    for (const Recovery& recovery : recoveries_) {
      recover(recovery);
    }
    return std::move(code_).finish();
  }

 private:
  /// Consecutive steps that share one test of their pacing.
  struct Block {
    Pacing pacing;
    const Cell* paced = nullptr;
    Label end{};
  };

  /// Code, out of the way, for a step that could not be evaluated.
  struct Recovery {
    Scope scope;
    /// It was an eval, so those who read the record must know.
    bool marks_record = false;
    Label resume{};
  };

  /// False if the pacing belongs to the other kind of cycle.
  bool enter_block(const Pacing& pacing, OutputId owner) {
    if (pacing.is_periodic() != (kind_ == CycleKind::deadline)) {
      return false;
    }
    if (!block_ || block_->pacing != pacing || pacing.kind == PacingKind::local) {
      leave_block();
      const Label end = code_.label();
      block_ = {pacing, jump_unless_paced(pacing, owner, end, state_, code_), end};
    }
    return true;
  }

  void leave_block() {
    if (block_) {
      code_.bind(block_->end);
    }
    block_.reset();
  }

  /// For one of the block's several pacings.
  const Cell* jump_unless(const Pacing& pacing, OutputId owner, Label target) {
    return pacing == block_->pacing ? block_->paced
                                    : jump_unless_paced(pacing, owner, target, state_, code_);
  }

  /// A compiler for expressions whose failure is followed by `resume`.
  ExpressionCompiler expressions(OutputId id, const Cell* record, bool is_eval, Label resume) {
    const Scope scope{id, record, code_.label(), code_.label()};
    recoveries_.push_back({scope, is_eval, resume});
    return {spec_, state_, code_, scope};
  }

  void recover(const Recovery& recovery) {
    const Scope& scope = recovery.scope;
    if (code_.is_used(scope.undefined)) {
      code_.bind(scope.undefined);
      code_.act([cycle = &state_.cycle, id = scope.output] { cycle->report_undefined(id); });
    } else if (!code_.is_used(scope.unfounded)) {
      return;
    }
    code_.bind(scope.unfounded);
    if (recovery.marks_record) {
      code_.act([record = scope.record](Stamp now) { record->as<Record*>()->undefined = now; });
    }
    code_.jump_to_careful(recovery.resume);
  }

  const Cell* pointer_to_own_record(StreamId id) {
    Cell* pointer = state_.storage.borrowing(1);
    pointer->slot = Slot::of(&state_.stream(id).own_record());
    return pointer;
  }

  void input(InputId id) {
    const bool is_followed = options_.report_values || state_.stream(id).has_history() ||
                             !state_.subscribers_of(id).windows.empty();
    if (is_followed && enter_block(Pacing::on(id), {})) {
      publish(id, pointer_to_own_record(id), options_.report_values);
    }
  }

  void spawn(OutputId id) {
    const Spawn& spawn = *spec_[id].spawn;
    if (!enter_block(spawn.pacing, id)) {
      return;
    }
    const Label done = code_.label();
    ExpressionCompiler compiler = expressions(id, nullptr, false, done);
    if (spawn.when) {
      compiler.jump_when(false, *spawn.when, done);
    }
    const Cell* key = spawn.with ? compiler.adjacent({&*spawn.with, 1}) : nullptr;
    code_.act([instances = state_.stream(id).instances(), key, cycle = &state_.cycle, id] {
      if (!instances->spawn(key)) {
        cycle->report_cap(id);
      }
    });
    code_.bind(done);
  }

  void eval(OutputId id) {
    const Output& output = spec_[id];
    if (!enter_block(pacing_of(spec_, {id, Phase::eval}), id)) {
      return;
    }
    if (output.trigger) {
      state_.triggers[*output.trigger].set_pacing(block_->paced);
    }
    if (state_.stream(id).instances() == nullptr) {
      clauses(id, pointer_to_own_record(id));
      return;
    }
    std::vector<Condition> conditions;
    conditions.reserve(output.clauses.size());
    for (const EvalClause& clause : output.clauses) {
      conditions.push_back({clause.pacing, clause.when});
    }
    for_instances(id, conditions, [&](const Cell* record) { clauses(id, record); });
  }

  void close(OutputId id) {
    const std::optional<Close>& close = spec_[id].close;
    if (!close || !enter_block(close->pacing, id)) {
      return;
    }
    Instances* instances = closing_.emplace_back(state_.stream(id).instances());
    const Condition condition{close->pacing, close->when};
    for_instances(id, {&condition, 1}, [&](const Cell* record) {
      const Label done = code_.label();
      expressions(id, record, false, done).jump_when(false, close->when, done);
      code_.act([instances, record] { instances->close(*record->as<Record*>()); });
      code_.bind(done);
    });
  }

  /// Visits at least the instances for which one of the conditions holds.
  template <class Body>
  void for_instances(OutputId id, std::span<const Condition> conditions, Body body) {
    Instances* instances = state_.stream(id).instances();
    if (block_->pacing.kind == PacingKind::local) {
      const LocalClock* clock = &state_.clocks.local(id, *instances, block_->pacing.period);
      emit_instance_loop(code_, [clock] { return Records(clock->due); }, body);
      return;
    }
    std::vector<Guard> guards;
    for (const Condition& condition : conditions) {
      guards.push_back(condition.when ? analyse_guard(spec_, spec_[id], *condition.when) : Guard{});
    }
    if (std::ranges::none_of(guards, &Guard::narrows)) {
      emit_instance_loop(code_, [instances] { return instances->live(); }, body);
      return;
    }
    Selection* selection = code_.keep(Selection(*instances));
    code_.act([selection] { selection->start(); });
    for (std::size_t i = 0; i < guards.size(); ++i) {
      select(id, conditions[i].pacing, guards[i], selection);
    }
    emit_instance_loop(code_, [selection] { return selection->records(); }, body);
  }

  /// The selected instances evaluate their whole `when`, so selecting too many does no harm. That
  /// is also the way out when part of the guard is undefined, taken out of its place as it is here.
  void select(OutputId id, const Pacing& pacing, const Guard& guard, Selection* selection) {
    const Label all = code_.label();
    const Label done = code_.label();
    jump_unless(pacing, id, done);
    ExpressionCompiler compiler(spec_, state_, code_, {id, nullptr, all, all});
    for (const ExprId precondition : guard.preconditions) {
      compiler.jump_when(false, precondition, done);
    }
    for (const Guard::Key& key : guard.keys) {
      code_.act([selection, cells = compiler.adjacent(key)] { selection->add(cells); });
    }
    if (guard.keys.empty() || code_.is_used(all)) {
      if (!guard.keys.empty()) {
        code_.jump(done);
      }
      code_.bind(all);
      code_.act([selection] { selection->add_all(); });
    }
    code_.bind(done);
  }

  void clauses(OutputId id, const Cell* record) {
    const Output& output = spec_[id];
    const Label done = code_.label();
    ExpressionCompiler compiler = expressions(id, record, true, done);
    for (const EvalClause& clause : output.clauses) {
      const Label next = code_.label();
      const Cell* paced = jump_unless(clause.pacing, id, next);
      if (clause.when) {
        compiler.jump_when(false, *clause.when, next);
      }
      commit(id, record, clause.with, compiler);
      publish(id, record, options_.report_values && !output.hidden && !output.trigger);
      if (output.trigger) {
        state_.triggers[*output.trigger].add_clause(paced);
        code_.act([trigger = &state_.triggers[*output.trigger], record, paced] {
          trigger->fire(*record->as<Record*>(), paced);
        });
      }
      if (&clause != &output.clauses.back()) {
        code_.jump(done);
      }
      code_.bind(next);
    }
    if (output.trigger && state_.stream(id).instances() != nullptr) {
      code_.act([trigger = &state_.triggers[*output.trigger], record] {
        trigger->review(*record->as<Record*>());
      });
    }
    code_.bind(done);
  }

  /// Makes the expression's value the record's.
  void commit(OutputId id, const Cell* record, ExprId with, ExpressionCompiler& compiler) {
    StreamState& stream = state_.stream(id);
    const Type& type = stream.type();
    const auto* literal = spec_[with].as<expr::Literal>();
    if (literal != nullptr && stream.instances() == nullptr && spec_[id].clauses.size() == 1) {
      // As most messages are: in place from the start, and a value once it is stamped.
      write_value(type, literal->value, stream.own_record().value);
      code_.act([value = stream.own_record().value](Stamp now) { value->stamp = now; });
    } else if (type.kind == TypeKind::tuple || type.optional || kind_of(type) == CellKind::text) {
      code_.act([record, shape = &stream.shape(), from = compiler.adjacent({&with, 1})](Stamp now) {
        Cell* value = record->as<Record*>()->value;
        store(*shape, from, value);
        value->stamp = now;
      });
    } else if (stream.instances() == nullptr) {
      compiler.assign(with, stream.own_record().value);
    } else {
      code_.act([record, from = compiler.value(with).front()](Stamp now) {
        *record->as<Record*>()->value = {from->slot, now};
      });
    }
  }

  /// Passes the record's new value on to all that keep it.
  void publish(StreamId id, const Cell* record, bool is_reported) {
    StreamState* stream = &state_.stream(id);
    const auto with_record = [&](auto action) {
      code_.act([action, record] { action(*record->as<Record*>()); });
    };
    if (stream->has_history()) {
      if (stream->shape().size() == 1 && stream->shape().front() != CellKind::text) {
        with_record([](Record& fresh) { fresh.next_in_history()->slot = fresh.value->slot; });
      } else {
        with_record([stream](Record& fresh) {
          store(stream->shape(), fresh.value, fresh.next_in_history());
        });
      }
    }
    const Subscribers& subscribers = state_.subscribers_of(id);
    for (WindowSet* windows : subscribers.windows) {
      with_record([windows](Record& fresh) { windows->add(fresh); });
    }
    for (const auto& [kind, tree] : subscribers.trees) {
      with_record([tree = tree.get()](Record& fresh) { tree->update(fresh); });
    }
    if (subscribers.fresh_instances) {
      with_record([all = stream->instances()](Record& fresh) { all->note_fresh(fresh); });
    }
    if (is_reported) {
      with_record([stream](Record& fresh) { stream->report(fresh); });
    }
  }

  CycleKind kind_;
  const Spec& spec_;
  const MonitorOptions& options_;
  State& state_;
  Assembler code_;
  std::optional<Block> block_;
  std::vector<Recovery> recoveries_;
  std::vector<Instances*> closing_;
};

}  // namespace

Program compile_cycle(CycleKind kind, const Spec& spec, const MonitorOptions& options,
                      State& state) {
  return CycleCompiler(kind, spec, options, state).compile();
}

}  // namespace lola::eval
