#include "obd/elm327/gathering.hpp"

#include <algorithm>

namespace obd::elm327 {
namespace {

using namespace std::chrono_literals;

/// In a row. A few can be chance, as Bluetooth delivers in bursts.
constexpr unsigned prompts_to_trust = 8;
/// Less than any wait for a further ECU.
constexpr Time punctual_lag = 5ms;
/// Well within the shortest timeout, so that a reply this quick cannot lengthen it.
constexpr Time quick_reply = 100ms;

}  // namespace

bool Gathering::is_safe() const {
  return punctual_prompts_ >= prompts_to_trust;
}

void Gathering::note_piecewise(Time lag) {
  punctual_prompts_ = lag < punctual_lag ? std::min(punctual_prompts_ + 1, prompts_to_trust) : 0;
}

Time Gathering::note_gathered(Time duration) {
  if (duration > quick_reply) {
    punctual_prompts_ = 0;
  }
  return std::min(duration, quick_reply);
}

}  // namespace obd::elm327
