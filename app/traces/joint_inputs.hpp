#pragma once

#include <string>
#include <vector>

#include "app/rules/rules.hpp"
#include "core/lola/eval/event.hpp"

namespace app::traces {

/// Finds the rules that a trace leaves blind although it has all their inputs: `a > 1 && b > 2` is
/// judged only in an event with both, and many logs never have two values at one time.
class JointInputs {
 public:
  explicit JointInputs(const Rules& rules);

  void observe(const lola::Event& event) {
    if (!unmet_.empty()) {
      strike_off(event);
    }
  }

  /// A sentence for each rule that was never judged, other than for want of the `missing` inputs.
  std::vector<std::string> explain(const std::vector<lola::InputId>& missing) const;

 private:
  struct Need {
    std::string_view rule;
    const lola::Pacing* pacing = nullptr;
  };

  void strike_off(const lola::Event& event);

  const lola::Spec& spec_;
  std::vector<Need> unmet_;
};

}  // namespace app::traces
