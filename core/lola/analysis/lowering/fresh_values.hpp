#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "core/lola/analysis/lowering/builder.hpp"

namespace lola::lowering {

/// Times are sums of decimal fractions, whose rounding must not decide a tie. In seconds.
inline constexpr double time_tolerance = 1e-6;

/// What the lowering knows of a stream that it reads.
struct Source {
  /// It is evaluated whenever any of these is. Sorted.
  std::vector<StreamId> roots;
  /// It may lack a value even then.
  bool is_sporadic = false;
  /// Of a Bool: its HelperKind::unrefuted stream.
  std::optional<OutputId> unrefuted;
};

class Sources {
 public:
  explicit Sources(Builder& builder) : builder_(builder) {}

  Source of(StreamId stream) const;
  /// For a stream whose pacing or condition the lowering has made.
  void add(OutputId stream, Source source) { lowered_.insert_or_assign(stream, std::move(source)); }
  bool is_lowered(StreamId stream) const { return lowered_.contains(stream); }
  /// The stream that holds the time of its latest value.
  OutputId arrival(StreamId stream);

 private:
  Builder& builder_;
  std::map<StreamId, Source> lowered_;
  std::map<StreamId, OutputId> arrivals_;
};

/// Rewrites expressions so that they can be judged at the reading of any one stream, with the
/// fresh values of the others. A condition then holds, fails, or is unknown.
class FreshValues {
 public:
  /// For a stream that follows the streams which the expressions read.
  static FreshValues following(Builder& builder, Sources& sources,
                               std::span<const ExprId> expressions);
  /// For a clause that keeps its own pacing, which may be unknown yet. Only the streams that the
  /// lowering has made are read differently.
  static FreshValues paced(Builder& builder, Sources& sources, std::span<const ExprId> expressions,
                           const Pacing& pacing);

  const Cadence& cadence() const { return cadence_; }
  bool reads_nothing() const { return read_.empty(); }
  /// The longest time between two readings that is no gap, in seconds.
  double gap() const { return gap_; }

  /// `value` means something only where `known` holds.
  Formula known(ExprId id) { return all(rewrite(id).needs); }
  Formula value(ExprId id) { return rewrite(id).value; }
  Formula holds(ExprId condition) { return verdict(condition, true, false); }
  /// It fails, and not only because a gap has started a timer again.
  Formula is_refuted(ExprId condition) { return verdict(condition, false, true); }
  /// Whether that can differ from its failing.
  bool can_linger(ExprId condition) const;

 private:
  struct Rewritten {
    Formula value;
    /// Each may rely on those before it.
    std::vector<ExprId> needs;
  };

  FreshValues(Builder& builder, Sources& sources, std::span<const ExprId> expressions);

  void read_in_step(StreamId stream);
  void read_held(StreamId stream, bool may_be_stale);
  const Rewritten& rewrite(ExprId id);
  Rewritten rewrite_operands(ExprId id);
  Formula verdict(ExprId id, bool wanted, bool lingers);
  Formula all(const std::vector<ExprId>& needs);

  Builder& builder_;
  Sources& sources_;
  Cadence cadence_;
  double gap_;
  /// In the order of the text, since that of the ids depends on other rules.
  std::vector<StreamId> read_;
  std::map<StreamId, Rewritten> readings_;
  std::map<ExprId, Rewritten> rewritten_;
};

}  // namespace lola::lowering
