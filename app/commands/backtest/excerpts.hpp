#pragma once

#include <deque>
#include <map>
#include <vector>

#include "app/commands/backtest/results.hpp"
#include "app/rules/rules.hpp"
#include "core/lola/eval/event.hpp"

namespace app::backtest {

inline constexpr Time shown_before_alert = std::chrono::seconds(45);
inline constexpr Time shown_after_alert = std::chrono::seconds(45);

/// Cuts the signals around each alert out of one drive.
class ExcerptCutter {
 public:
  /// The rules must outlive it.
  explicit ExcerptCutter(const Rules& rules);

  /// Call it after the event has been judged.
  void note(const lola::Event& event);
  void note(std::size_t rule, Time time, const Alert& alert);

  /// By rule. Their file and date are left to the caller.
  std::vector<std::vector<Excerpt>> finish() &&;

 private:
  struct Cut {
    std::size_t rule = 0;
    std::size_t position = 0;
  };

  void complete_first();

  const Rules& rules_;
  /// By input: its recent values, thinned out.
  std::vector<std::deque<Excerpt::Point>> recent_;
  std::vector<std::vector<Excerpt>> excerpts_;
  /// Those that still lack their curves, the oldest first.
  std::deque<Cut> incomplete_;
  /// By rule: the position of each excerpt whose alert is raised, and that alert's parameters.
  std::vector<std::map<std::size_t, std::vector<Value>>> open_;
};

}  // namespace app::backtest
