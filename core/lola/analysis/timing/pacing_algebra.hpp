#pragma once

#include <cstddef>
#include <vector>

#include "core/lola/analysis/pacing.hpp"
#include "core/lola/syntax/report.hpp"

namespace lola {

/// The operations on pacings, for one pass. Their cost can grow much faster than the text, so
/// each abandons the compilation, blaming `span`, once a limit is passed.
class PacingAlgebra {
 public:
  explicit PacingAlgebra(Report& report) : report_(report) {}

  /// Of two pacings of one kind.
  Pacing both(const Pacing& first, const Pacing& second, Span span);
  Pacing any_of(std::vector<Pacing::Conjunction> alternatives, Span span);
  bool implies(const Pacing& premise, const Pacing& conclusion, Span span);
  Pacing copy(const Pacing& pacing, Span span);

 private:
  void spend(std::size_t effort, Span span);
  [[noreturn]] void refuse_alternatives(Span span);

  Report& report_;
  std::size_t effort_ = 0;
};

}  // namespace lola
