#pragma once

#include <deque>
#include <map>
#include <vector>

#include "app/commands/backtest/results.hpp"
#include "app/pipeline/program.hpp"
#include "app/samples/samples.hpp"

namespace app::backtest {

inline constexpr Time shown_before_alert = std::chrono::seconds(45);
inline constexpr Time shown_after_alert = std::chrono::seconds(45);

/// Cuts the signals around each alert out of one drive.
class ExcerptCutter {
 public:
  /// The program must outlive it.
  explicit ExcerptCutter(const Program& program);

  /// Call it after the samples have been judged.
  void note(const Samples& samples);
  void note(std::size_t rule, Time time, const Alert& alert);

  /// Gives each rule its excerpts.
  void finish(const std::string& file, std::vector<RuleResult>& rules) &&;

 private:
  struct Cut {
    std::size_t rule = 0;
    std::size_t position = 0;
  };

  void complete_first();

  const Program& program_;
  const Rules& rules_;
  std::optional<Instant> start_;
  /// By input: its recent values, thinned out.
  std::vector<std::deque<Excerpt::Point>> recent_;
  std::vector<std::vector<Excerpt>> excerpts_;
  /// Those that still lack their curves, the oldest first.
  std::deque<Cut> incomplete_;
  /// By rule: the position of each excerpt whose alert is raised, and that alert's parameters.
  std::vector<std::map<std::size_t, std::vector<Value>>> open_;
};

}  // namespace app::backtest
