#include <algorithm>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include <fmt/core.h>

#include "core/base/sort_unique.hpp"
#include "core/lola/analysis/components.hpp"
#include "core/lola/analysis/passes.hpp"
#include "core/lola/analysis/print.hpp"
#include "core/lola/analysis/reads.hpp"
#include "core/lola/analysis/timing/pacing_algebra.hpp"

namespace lola {
namespace {

class PacingInference {
 public:
  PacingInference(Draft& draft, Report& report)
      : spec_(draft.spec),
        faulty_(draft.faulty),
        follows_(draft.follows),
        report_(report),
        algebra_(report) {}

  void run() {
    for (const InputId id : spec_.input_ids()) {
      input_pacings_.push_back(Pacing::on(id));
    }
    std::vector<Site> stated;
    std::vector<Site> unstated;
    for (std::size_t i = 0; i < spec_.outputs.size(); ++i) {
      unite_clauses(id_at<OutputId>(i));
      for (const Part& part : parts_of(spec_.outputs[i])) {
        const Site site{id_at<OutputId>(i), part};
        (is_known(pacing_at(site)) ? stated : unstated).push_back(site);
      }
    }
    infer_all(unstated);
    for (const Site& site : stated) {
      check_bound_reads(site);
      check_clocks(site);
    }
    for (const Site& site : unstated) {
      check_clocks(site);
    }
  }

 private:
  struct Site {
    OutputId output;
    Part part;
  };

  Pacing& pacing_at(const Site& site) {
    return pacing_of(spec_.outputs[index(site.output)], site.part);
  }

  /// When the stream is evaluated, by whichever clause.
  const Pacing& pacing_of_stream(StreamId stream) const {
    if (const auto* input = std::get_if<InputId>(&stream)) {
      return input_pacings_[index(*input)];
    }
    const auto united = united_.find(std::get<OutputId>(stream));
    return united != united_.end() ? united->second
                                   : spec_[std::get<OutputId>(stream)].clauses.front().pacing;
  }

  void unite_clauses(OutputId id) {
    const Output& output = spec_[id];
    if (output.clauses.size() == 1) {
      return;
    }
    if (faulty_.contains(id)) {
      united_.emplace(id, unknown_pacing());
    } else if (!output.clauses.front().pacing.is_periodic()) {
      std::vector<Pacing::Conjunction> all;
      for (const EvalClause& clause : output.clauses) {
        all.insert(all.end(), clause.pacing.alternatives.begin(), clause.pacing.alternatives.end());
      }
      base::sort_unique(all);
      united_.emplace(id, algebra_.any_of(std::move(all), output.span));
    }
  }

  /// Streams that read each other's past must be evaluated together, so they share one pacing.
  /// Nothing depends on a spawn or a close, which therefore come last.
  void infer_all(const std::vector<Site>& unstated) {
    Dependencies graph(spec_.outputs.size());
    std::unordered_map<OutputId, Site> evals;
    for (const Site& site : unstated) {
      if (site.part.role != Role::eval || united_.contains(site.output)) {
        continue;
      }
      evals.emplace(site.output, site);
      if (const auto leaders = follows_.find(site.output); leaders != follows_.end()) {
        add_outputs(leaders->second, graph[index(site.output)]);
        continue;
      }
      for (const Read& read : reads_of(spec_, site.part)) {
        if (const auto* target = std::get_if<OutputId>(&read.target);
            target != nullptr && read.binds_pacing()) {
          graph[index(site.output)].push_back(*target);
        }
      }
    }
    for (const std::vector<OutputId>& component : components(graph)) {
      if (std::ranges::any_of(component, [&](OutputId id) { return follows_.contains(id); })) {
        follow(component);
      } else if (evals.contains(component.front())) {
        std::vector<Site> together;
        together.reserve(component.size());
        for (const OutputId id : component) {
          together.push_back(evals.at(id));
        }
        infer(together, component);
      }
    }
    for (const Site& site : unstated) {
      if (site.part.role != Role::eval) {
        infer({site}, {});
      }
    }
  }

  static void add_outputs(const std::vector<StreamId>& streams, std::vector<OutputId>& outputs) {
    for (const StreamId stream : streams) {
      if (const auto* output = std::get_if<OutputId>(&stream)) {
        outputs.push_back(*output);
      }
    }
  }

  void follow(const std::vector<OutputId>& component) {
    Output& output = spec_.outputs[index(component.front())];
    std::optional<Pacing> pacing;
    if (component.size() == 1) {
      pacing = any_of_streams(follows_.at(component.front()), output.span);
    } else {
      report_.error(output.span, "a form in this stream reads the stream's own past",
                    "say when to evaluate the stream, with a pacing such as `@speed`");
    }
    if (pacing) {
      output.clauses.front().pacing = std::move(*pacing);
    } else {
      faulty_.insert(component.begin(), component.end());
    }
  }

  /// Periodic streams count only if no other is among them. Nothing after a fault.
  std::optional<Pacing> any_of_streams(const std::vector<StreamId>& streams, Span span) {
    std::vector<Pacing::Conjunction> events;
    std::optional<Pacing> clock;
    for (const StreamId stream : streams) {
      const Pacing& pacing = pacing_of_stream(stream);
      if (pacing.kind == PacingKind::local) {
        report_.error(span, fmt::format("{} runs on a clock of its own", describe(stream)),
                      "read it through `hold`");
      }
      if (!is_known(pacing) || pacing.kind == PacingKind::local) {
        return std::nullopt;
      }
      events.insert(events.end(), pacing.alternatives.begin(), pacing.alternatives.end());
      if (pacing.is_periodic()) {
        clock = clock ? algebra_.both(*clock, pacing, span) : pacing;
      }
    }
    return events.empty() ? clock : algebra_.any_of(std::move(events), span);
  }

  void infer(const std::vector<Site>& sites, const std::vector<OutputId>& being_inferred) {
    const std::optional<Pacing> inferred = conjoin_reads(sites, being_inferred);
    for (const Site& site : sites) {
      if (inferred) {
        pacing_at(site) = algebra_.copy(*inferred, spec_[site.output].span);
      } else {
        faulty_.insert(site.output);
      }
    }
  }

  /// The pacing under which all that the sites read has a value. Nothing after a fault.
  std::optional<Pacing> conjoin_reads(const std::vector<Site>& sites,
                                      const std::vector<OutputId>& being_inferred) {
    std::optional<Pacing> inferred;
    StreamId first_target;
    for (const Site& site : sites) {
      for (const Read& read : reads_of(spec_, site.part)) {
        const auto* output = std::get_if<OutputId>(&read.target);
        if (!read.binds_pacing() ||
            (output != nullptr && std::ranges::binary_search(being_inferred, *output))) {
          continue;
        }
        const Pacing& needed = pacing_of_stream(read.target);
        if (!is_known(needed)) {
          return std::nullopt;
        }
        if (!inferred) {
          inferred = algebra_.copy(needed, spec_[read.site].span);
          first_target = read.target;
        } else if (inferred->kind == needed.kind) {
          inferred = algebra_.both(*inferred, needed, spec_[read.site].span);
        } else {
          report_clash(read, first_target);
          return std::nullopt;
        }
      }
    }
    // What a faulty expression would have read is unknown.
    if (std::ranges::any_of(sites,
                            [&](const Site& site) { return faulty_.contains(site.output); })) {
      return std::nullopt;
    }
    if (!inferred) {
      report_never_evaluated(sites.front());
    }
    return inferred;
  }

  void report_clash(const Read& read, StreamId other) {
    report_.error(
        spec_[read.site].span,
        fmt::format("{} cannot be read together with {}", describe(read.target), describe(other)),
        fmt::format("read one of them through `hold`, as in `{}.hold(or: ...)`",
                    spec_.stream(read.target).name));
  }

  void report_never_evaluated(const Site& site) {
    const Part& part = site.part;
    const std::vector<Read> reads = reads_of(spec_, part);
    const auto window = std::ranges::find(reads, ReadKind::sliding_window, &Read::kind);
    if (window != reads.end()) {
      report_window_not_periodic(*window);
      return;
    }
    const Span span = part.role == Role::eval ? spec_[site.output].span
                                              : spec_[part.when ? *part.when : *part.with].span;
    report_.error(span, "nothing says when to evaluate this",
                  "it reads no stream directly, so give it a pacing such as `@speed` or `@1Hz`");
  }

  void report_window_not_periodic(const Read& read) {
    report_.error(spec_[read.site].span, "a sliding window needs a periodic reader",
                  "give the stream a frequency such as `@1Hz`, and read inputs through `hold`");
  }

  /// A stated pacing must imply that of all that is read synchronously.
  void check_bound_reads(const Site& site) {
    const Pacing& stated = pacing_at(site);
    std::unordered_set<StreamId> checked;
    for (const Read& read : reads_of(spec_, site.part)) {
      const Pacing& needed = pacing_of_stream(read.target);
      const Span span = spec_[read.site].span;
      if (!read.binds_pacing() || !is_known(needed) || !checked.insert(read.target).second ||
          algebra_.implies(stated, needed, span)) {
        continue;
      }
      const std::string& name = spec_.stream(read.target).name;
      report_.error(
          span,
          fmt::format("{} need not have a value at `{}`", describe(read.target), abridged(stated)),
          read.kind == ReadKind::fresh_instances
              ? "aggregate over `all` instances, or change the pacing"
              : fmt::format("read it as `{}.hold(or: ...)`, or change the pacing", name));
      faulty_.insert(site.output);
    }
  }

  /// Some reads need the reader to be periodic, or to be paced like the target.
  void check_clocks(const Site& site) {
    const Pacing& own = pacing_at(site);
    if (!is_known(own)) {
      return;
    }
    for (const Read& read : reads_of(spec_, site.part)) {
      const Pacing& other = pacing_of_stream(read.target);
      const Expr& expression = spec_[read.site];
      if (read.kind == ReadKind::sliding_window && !own.is_periodic()) {
        report_window_not_periodic(read);
      } else if (read.kind == ReadKind::fresh_instances && own.is_periodic()) {
        report_.error(expression.span, "`fresh` instances are those of an event",
                      "in a periodic stream, aggregate over `all`");
      } else if (read.kind == ReadKind::freshness && is_known(other) &&
                 own.is_periodic() != other.is_periodic()) {
        report_.error(
            expression.span,
            fmt::format("{} is never fresh at `{}`", describe(read.target), abridged(own)),
            "events and deadlines are separate cycles; use `hold`, or an input's `age()`");
      }
      if (const auto* window = expression.as<expr::WindowAccess>()) {
        spec_.windows[index(window->window)].pacing = algebra_.copy(own, expression.span);
      }
    }
  }

  std::string describe(StreamId stream) const {
    const std::string& name = spec_.stream(stream).name;
    if (std::holds_alternative<InputId>(stream)) {
      return fmt::format("the input `{}`", name);
    }
    return fmt::format("`{}` (`{}`)", name, abridged(pacing_of_stream(stream)));
  }

  std::string abridged(const Pacing& pacing) const { return abridge(to_string(spec_, pacing)); }

  Spec& spec_;
  std::unordered_set<OutputId>& faulty_;
  const std::unordered_map<OutputId, std::vector<StreamId>>& follows_;
  Report& report_;
  PacingAlgebra algebra_;
  std::vector<Pacing> input_pacings_;
  /// Of the streams whose clauses may differ in pacing.
  std::unordered_map<OutputId, Pacing> united_;
};

}  // namespace

Paced infer_pacings(Typed typed, Report& report) {
  PacingInference(typed.draft, report).run();
  return {std::move(typed.draft)};
}

}  // namespace lola
