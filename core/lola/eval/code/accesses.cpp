#include <algorithm>
#include <limits>
#include <ranges>

#include "core/lola/eval/code/expression_compiler.hpp"
#include "core/lola/eval/code/instance_loop.hpp"

namespace lola::eval {
namespace {

const Record& record_in(const Cell* pointer) {
  return *pointer->as<const Record*>();
}

bool are_own_parameters(const Spec& spec, std::span<const ExprId> arguments) {
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const auto* parameter = spec[arguments[i]].as<expr::Parameter>();
    if (parameter == nullptr || parameter->position != i) {
      return false;
    }
  }
  return true;
}

/// Whether it needs no code, and so cannot be undefined.
bool is_at_hand(const Expr& expression) {
  const auto* access = expression.as<expr::Access>();
  return expression.as<expr::Literal>() != nullptr ||
         (access != nullptr && access->kind == AccessKind::current &&
          std::holds_alternative<InputId>(access->stream));
}

}  // namespace

const Cell* ExpressionCompiler::locate(StreamId stream, std::span<const ExprId> arguments) {
  if (scope_.record != nullptr && stream == StreamId(scope_.output) &&
      are_own_parameters(spec_, arguments)) {
    return scope_.record;
  }
  StreamState* target = &state_.stream(stream);
  Cell* record = state_.storage.borrowing(1);
  if (target->instances() == nullptr) {
    record->slot = Slot::of(&target->own_record());
  } else {
    code_.compute(record, [target, key = adjacent(arguments)] { return &target->find(key); });
  }
  return record;
}

Cells ExpressionCompiler::parameter(const Cell* record, OutputId stream, std::size_t position) {
  const std::size_t offset = parameter_offset(spec_[stream], position);
  const std::size_t width = shape_of(spec_[stream].parameters[position].type).size();
  Cell* cells = state_.storage.borrowing(width);
  for (std::size_t i = 0; i < width; ++i) {
    code_.compute(cells + i, [record, place = offset + i] {
      return record_in(record).key[place].as<std::uint64_t>();
    });
  }
  return span_of(cells, width);
}

Cells ExpressionCompiler::emit(const expr::Parameter& own, const Expr&, Request) {
  return parameter(scope_.record, scope_.output, own.position);
}

Cells ExpressionCompiler::emit(const expr::CandidateParameter& candidate, const Expr&, Request) {
  const auto outwards = std::views::reverse(candidates_);
  const auto innermost = std::ranges::find(outwards, candidate.stream, &Candidate::stream);
  return parameter(innermost->record, candidate.stream, candidate.position);
}

Cells ExpressionCompiler::current(const expr::Access& access, const Expr& expression) {
  StreamState& target = state_.stream(access.stream);
  const std::size_t width = target.shape().size();
  const Cell* cells = target.own_record().value;
  const auto* output = std::get_if<OutputId>(&access.stream);
  if (output == nullptr) {
    return span_of(cells, width);
  }
  const Cell* record = locate(access.stream, expression.operands);
  code_.check(scope_.unfounded, [record](Stamp now) { return record_in(record).undefined == now; });
  const std::vector<EvalClause>& clauses = spec_[*output].clauses;
  if (target.instances() != nullptr || clauses.size() > 1 || clauses.front().when) {
    // The cap may have kept the instance out, and `a && b` reads `a` before `b` has ruled it out.
    code_.jump_if(scope_.unfounded, [record] { return !record_in(record).has_value(); });
  }
  if (target.instances() == nullptr) {
    return span_of(cells, width);
  }
  Cell* copies = state_.storage.borrowing(width);
  for (std::size_t i = 0; i < width; ++i) {
    code_.compute(copies + i,
                  [record, i] { return record_in(record).value[i].as<std::uint64_t>(); });
  }
  return span_of(copies, width);
}

template <class Use>
void ExpressionCompiler::with_finder(const expr::Access& access, const Expr& expression, Use use) {
  const Cell* record = locate(access.stream, expression.operands);
  if (access.kind == AccessKind::past) {
    use([record, offset = access.offset](Stamp now) {
      return record_in(record).past(offset, now);
    });
  } else if (access.kind == AccessKind::hold) {
    use([record](Stamp) {
      return record_in(record).has_value() ? record_in(record).value : nullptr;
    });
  } else {
    use([record](Stamp now) {
      return record_in(record).is_fresh(now) ? record_in(record).value : nullptr;
    });
  }
}

Cells ExpressionCompiler::emit(const expr::Access& access, const Expr& expression,
                               Request request) {
  if (access.kind == AccessKind::current) {
    return current(access, expression);
  }
  Cell* into = destination(expression, request);
  const std::size_t width = shape_when_present(expression.type).size();
  with_finder(access, expression, [&](auto find) {
    if (access.kind == AccessKind::is_fresh) {
      code_.compute(into, [find](Stamp now) { return find(now) != nullptr; });
      return;
    }
    code_.jump_if(when_absent(request), [find, into, width](Stamp now) {
      const Cell* found = find(now);
      for (std::size_t i = 0; found != nullptr && i < width; ++i) {
        into[i] = {found[i].slot, now};
      }
      return found == nullptr;
    });
  });
  return span_of(into, width);
}

std::optional<Cells> ExpressionCompiler::access_or_default(const Expr& expression,
                                                           Request request) {
  const Expr& first = spec_[expression.operands[0]];
  const auto* access = first.as<expr::Access>();
  if (access == nullptr || !first.type.optional || expression.type.kind == TypeKind::tuple ||
      !is_at_hand(spec_[expression.operands[1]])) {
    return std::nullopt;
  }
  const Cell* fallback = scalar(expression.operands[1]);
  Cell* into = destination(expression, request);
  with_finder(*access, first, [&](auto find) {
    code_.compute(into, [find, fallback](Stamp now) {
      const Cell* found = find(now);
      return (found != nullptr ? found : fallback)->as<std::uint64_t>();
    });
  });
  return Cells{into};
}

template <class Read>
Cells ExpressionCompiler::take_reading(const Expr& expression, Request request, Read read) {
  Cell* into = destination(expression, request);
  Reading* reading = code_.keep(Reading{});
  code_.jump_if(scope_.undefined, [reading, read] {
    *reading = read();
    return reading->kind == Reading::Kind::undefined;
  });
  code_.try_compute(into, when_absent(request), [reading] {
    const bool is_there = reading->kind == Reading::Kind::value;
    return is_there ? std::optional(reading->value.as<std::uint64_t>()) : std::nullopt;
  });
  return {into};
}

Cells ExpressionCompiler::emit(const expr::WindowAccess& access, const Expr& expression,
                               Request request) {
  const Window& window = spec_[access.window];
  WindowSet* windows = state_.windows[index(access.window)].get();
  const Cell* key = adjacent(expression.operands);
  if (window.pacing.kind != PacingKind::local) {
    return take_reading(expression, request, [windows, key] { return windows->read(key, {}); });
  }
  const Cell* reader = scope_.record;
  if (window.reader != scope_.output) {
    // A stream that was added later reads the windows of the instance with its own parameters.
    Cell* original = state_.storage.borrowing(1);
    code_.try_compute(original, scope_.unfounded,
                      [readers = state_.stream(window.reader).instances(), own = reader] {
                        const Record* found = readers->find(record_in(own).key);
                        return found != nullptr ? std::optional(found) : std::nullopt;
                      });
    reader = original;
  }
  return take_reading(expression, request,
                      [windows, key, reader] { return windows->read(key, record_in(reader)); });
}

Cells ExpressionCompiler::emit(const expr::InstanceAggregation& over, const Expr& expression,
                               Request request) {
  if (InstanceTree* tree = state_.tree_for(expression)) {
    return take_reading(expression, request, [tree] { return tree->read(); });
  }
  const StreamState& target = state_.stream(over.stream);
  SampleQueue* samples =
      code_.share(std::shared_ptr<SampleQueue>(make_sample_queue(over.aggregator, target.type())));
  const auto source = [samples, instances = target.instances(), fresh_only = over.fresh_only] {
    samples->clear();
    return fresh_only ? instances->fresh() : instances->live();
  };
  emit_instance_loop(code_, source, [&](const Cell* candidate) {
    const Label next = code_.label();
    code_.jump_if(next, [candidate] { return !record_in(candidate).has_value(); });
    if (!expression.operands.empty()) {
      candidates_.push_back({over.stream, candidate});
      jump_when(false, expression.operands[0], next);
      candidates_.pop_back();
    }
    code_.act([samples, candidate] {
      samples->add(record_in(candidate).value, {}, std::numeric_limits<Progress>::max());
    });
    code_.bind(next);
  });
  return take_reading(expression, request, [samples] { return samples->read(); });
}

}  // namespace lola::eval
