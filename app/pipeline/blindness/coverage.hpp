#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "app/rules/rules.hpp"
#include "core/lola/eval/event.hpp"

namespace app {

/// Watches a trace's events for what leaves a rule blind although the columns are there.
class Coverage {
 public:
  explicit Coverage(const Rules& rules);

  void observe(const lola::Event& event) {
    if (needs_.empty() && spacings_.empty()) {
      return;
    }
    if (event.time - stretch_start_ >= stretch) {
      end_stretch(event.time);
    }
    for (std::size_t word = 0; word < seen_.size(); ++word) {
      seen_in_stretch_[word] |= event.present()[word];
    }
    if (!unmet_.empty()) {
      strike_off(event);
    }
    if (!spacings_.empty()) {
      note_spacing(event);
    }
  }

  /// A sentence for each rule or output whose inputs had values, but for long or always not
  /// together. `a > 1 && b > 2` is judged only in an event with both, and many logs have one
  /// reading at a time.
  std::vector<std::string> explain_unjudged() const;

 private:
  struct Need {
    std::string subject;
    const lola::Pacing* pacing = nullptr;
    bool ever_met = false;
    /// The stretches in which its inputs came, but not together.
    std::int64_t blind_stretches = 0;
  };

  /// Of an input behind a form: how often its readings were further apart than the gap, and not.
  struct Spacing {
    lola::InputId input{};
    lola::Time gap{};
    std::optional<lola::Time> latest;
    std::uint64_t gaps = 0;
    std::uint64_t steps = 0;
  };

  /// The trace is looked at in pieces this long, so that a met need costs nothing for a while.
  static constexpr std::chrono::seconds stretch{30};

  void watch_spacing(const lola::Output& output);
  void note_spacing(const lola::Event& event);
  void strike_off(const lola::Event& event);
  void end_stretch(lola::Time now);

  const lola::Spec& spec_;
  /// As Event::present(): before this stretch, and in it.
  std::vector<std::uint64_t> seen_;
  std::vector<std::uint64_t> seen_in_stretch_;
  lola::Time stretch_start_{};
  std::vector<Spacing> spacings_;
  std::vector<Need> needs_;
  /// In this stretch.
  std::vector<Need*> unmet_;
};

}  // namespace app
