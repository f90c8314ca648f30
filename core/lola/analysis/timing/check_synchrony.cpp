#include <algorithm>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include <fmt/core.h>

#include "core/lola/analysis/passes.hpp"
#include "core/lola/analysis/print.hpp"
#include "core/lola/analysis/reads.hpp"
#include "core/lola/analysis/timing/conditions.hpp"
#include "core/lola/analysis/timing/pacing_algebra.hpp"

namespace lola {
namespace {

/// The conditions under which an output has values.
struct LifeCycle {
  Condition spawn;
  Condition eval;
  Condition close;

  bool operator==(const LifeCycle&) const = default;
};

/// Why a read may find no value, and what to change in the reader.
struct Gap {
  std::string cause;
  std::string remedy;
};

bool is_filtered(const Output& output) {
  return std::ranges::all_of(output.clauses,
                             [](const EvalClause& clause) { return clause.when.has_value(); });
}

/// Has a value whenever its pacing holds.
bool is_unconditional(const Output& output) {
  return !output.spawn && !output.close && !is_filtered(output);
}

class SynchronyCheck {
 public:
  SynchronyCheck(const Draft& draft, Report& report)
      : spec_(draft.spec),
        faulty_(draft.faulty),
        report_(report),
        algebra_(report),
        conditions_(spec_) {}

  void run() {
    for (std::size_t i = 0; i < spec_.outputs.size(); ++i) {
      if (!faulty_.contains(id_at<OutputId>(i)) && !is_unconditional(spec_.outputs[i])) {
        conditional_.insert(id_at<OutputId>(i));
      }
    }
    for (const OutputId reader : spec_.output_ids()) {
      if (faulty_.contains(reader)) {
        continue;
      }
      for (const Part& part : parts_of(spec_[reader])) {
        check(reader, part);
      }
    }
  }

 private:
  static OutputId target_of(const Read& read) { return std::get<OutputId>(read.target); }

  void check(OutputId reader, const Part& part) {
    std::vector<Read> reads = reads_of(spec_, part);
    std::erase_if(reads, [&](const Read& read) {
      const auto* target = std::get_if<OutputId>(&read.target);
      return !read.is_synchronous() || target == nullptr || !conditional_.contains(*target);
    });
    if (reads.empty()) {
      return;
    }
    if (part.role == Role::spawn || (part.role == Role::close && !reads_own_kind(reader, reads))) {
      report(reads.front(), {fmt::format("does not always have a value, so a `{}` cannot read it",
                                         part.role == Role::spawn ? "spawn" : "close")});
      return;
    }
    const Condition guard =
        part.role == Role::eval ? conditions_.of(part.when, reader) : life_cycle(reader).eval;
    // Each target is judged once, by its most demanding read.
    std::ranges::stable_partition(reads,
                                  [](const Read& read) { return read.kind != ReadKind::past; });
    std::unordered_set<OutputId> judged;
    for (const Read& read : reads) {
      std::optional<Gap> gap = instance_gap(reader, read);
      if (!gap && judged.insert(target_of(read)).second) {
        gap = first_gap(reader, part, guard, read);
      }
      if (gap) {
        report(read, *gap);
      }
    }
  }

  /// A `close` may read a stream that lives exactly as its own does, such as that stream itself.
  bool reads_own_kind(OutputId reader, const std::vector<Read>& reads) {
    return std::ranges::any_of(reads, [&](const Read& read) {
      return target_of(read) == reader || life_cycle(target_of(read)) == life_cycle(reader);
    });
  }

  std::optional<Gap> first_gap(OutputId reader, const Part& part, const Condition& guard,
                               const Read& read) {
    const OutputId target = target_of(read);
    if (target != reader) {
      if (std::optional<Gap> gap = life_gap(reader, part, target)) {
        return gap;
      }
      if (part.role == Role::eval && read.kind != ReadKind::past && !ticks_with(reader, target)) {
        return Gap{"counts its period from its own spawn",
                   "give both the same `spawn` and `close`"};
      }
    }
    if (implies(guard, life_cycle(target).eval)) {
      return std::nullopt;
    }
    const std::string filter = abridge(filter_text(target));
    return Gap{fmt::format("has a value only when `{}`", filter),
               "repeat that condition in this clause's `when`"};
  }

  /// The arguments must be the reader's own parameters, spawned as the target's are.
  std::optional<Gap> instance_gap(OutputId reader, const Read& read) {
    const std::vector<ExprId>& arguments = spec_[read.site].operands;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      const auto* parameter = spec_[arguments[i]].as<expr::Parameter>();
      if (parameter == nullptr) {
        return Gap{"need not have this instance", "pass a parameter of this stream"};
      }
      if (conditions_.of_parameter(reader, parameter->position) !=
          conditions_.of_parameter(target_of(read), i)) {
        return Gap{"is spawned for other values than this stream", "give both the same `spawn`"};
      }
    }
    return std::nullopt;
  }

  /// The target must be spawned no later than the reader, and closed no sooner.
  std::optional<Gap> life_gap(OutputId reader_id, const Part& part, OutputId target_id) {
    const Output& reader = spec_[reader_id];
    const Output& target = spec_[target_id];
    const LifeCycle& own = life_cycle(reader_id);
    const LifeCycle& other = life_cycle(target_id);
    if (target.spawn &&
        !(reader.spawn && implies(own.spawn, other.spawn) &&
          algebra_.implies(reader.spawn->pacing, target.spawn->pacing, reader.span))) {
      return Gap{"may not have been spawned yet", "give this stream the same `spawn`"};
    }
    if (part.role == Role::close && other.close == own.close) {
      return std::nullopt;
    }
    if (target.close &&
        !(reader.close && implies(other.close, own.close) &&
          algebra_.implies(target.close->pacing, reader.close->pacing, reader.span))) {
      return Gap{"may have been closed already", "give this stream the same `close`"};
    }
    return std::nullopt;
  }

  /// Local clocks tick together only if they start together. The reader's life is known to lie
  /// within the target's.
  bool ticks_with(OutputId reader_id, OutputId target_id) {
    const Output& reader = spec_[reader_id];
    const Output& target = spec_[target_id];
    if (target.clauses.front().pacing.kind != PacingKind::local || !target.spawn) {
      return true;
    }
    const LifeCycle& own = life_cycle(reader_id);
    const LifeCycle& other = life_cycle(target_id);
    return own.spawn == other.spawn && reader.spawn->pacing == target.spawn->pacing &&
           own.close == other.close &&
           (!target.close || reader.close->pacing == target.close->pacing);
  }

  const LifeCycle& life_cycle(OutputId id) {
    const auto [entry, is_new] = life_cycles_.try_emplace(id);
    if (is_new) {
      const Output& output = spec_[id];
      entry->second = {output.spawn ? conditions_.of(output.spawn->when, id) : Condition{},
                       conditions_.of_clauses(id),
                       output.close ? conditions_.of(output.close->when, id) : Condition{}};
    }
    return entry->second;
  }

  std::string filter_text(OutputId id) const {
    std::string text;
    for (const EvalClause& clause : spec_[id].clauses) {
      text += (text.empty() ? "" : " || ") + to_string(spec_, *clause.when, id);
    }
    return text;
  }

  void report(const Read& read, const Gap& gap) {
    if (spec_[target_of(read)].hidden && !spec_[target_of(read)].gap) {
      report_.error(spec_[read.site].span, "`prob` cannot count under these conditions",
                    "give each aggregation in this stream's `spawn`, `when` and `close` an output");
      return;
    }
    const std::string hold = "read it through `.hold(or: ...)`";
    report_.error(spec_[read.site].span,
                  fmt::format("`{}` {}", spec_.stream(read.target).name, gap.cause),
                  gap.remedy.empty() ? hold : gap.remedy + ", or " + hold);
  }

  const Spec& spec_;
  const std::unordered_set<OutputId>& faulty_;
  Report& report_;
  PacingAlgebra algebra_;
  Conditions conditions_;
  /// The sound outputs that may lack a value although their pacing holds.
  std::unordered_set<OutputId> conditional_;
  std::unordered_map<OutputId, LifeCycle> life_cycles_;
};

}  // namespace

void check_synchrony(const Paced& paced, Report& report) {
  SynchronyCheck(paced.draft, report).run();
}

}  // namespace lola
