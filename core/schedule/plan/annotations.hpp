#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/lola/analysis/spec.hpp"
#include "core/lola/syntax/diagnostic.hpp"
#include "core/schedule/plan/task.hpp"
#include "core/schedule/policy.hpp"

namespace schedule {

/// Far beyond any use, and far from overflowing a sum of times.
inline constexpr Time max_annotated_time = std::chrono::hours(24 * 365);
/// For priorities and `bound`.
inline constexpr int max_annotated_number = 1'000'000;

/// What an annotation speaks of. Its value is a priority, or a deadline in seconds.
enum class AnnotationKind { priority, deadline };

/// Whether the first value asks for more: a higher priority, a shorter deadline.
bool is_stricter(AnnotationKind kind, double first, double second);

/// Keeps the stricter value.
void tighten(AnnotationKind kind, std::optional<double>& kept, double value);

/// The annotations of one kind, by the position of their stream.
struct StreamAnnotations {
  struct OnOutput {
    /// Applies wherever no clause has its own.
    std::optional<double> stream;
    std::vector<std::optional<double>> clauses;
  };

  AnnotationKind kind{};
  std::vector<std::optional<double>> inputs;
  std::vector<OnOutput> outputs;
  bool any = false;
};

struct Annotations {
  std::optional<Time> period;
  std::optional<std::size_t> bound;
  std::optional<Policy> policy;
  StreamAnnotations priorities;
  StreamAnnotations deadlines;
};

/// Adds a diagnostic for each faulty value, and leaves that value out.
Annotations read_annotations(const lola::Spec& spec, lola::Diagnostics& diagnostics);

}  // namespace schedule
