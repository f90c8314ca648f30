#pragma once

#include "obd/protocol/exchange.hpp"

namespace obd::elm327 {

/// Tells when the port may gather a reply up to its prompt. That spares a wake-up for each piece,
/// but hides when the last frame came. So it is done only for an adapter that has been seen to
/// prompt right after that frame, and for as long as its replies are quick.
class Gathering {
 public:
  bool is_safe() const;

  /// A reply was read piece by piece, and its prompt came `lag` after its last frame.
  void note_piecewise(Time lag);
  /// A reply was gathered. Returns as much of its duration as can be put down to the ECU.
  Time note_gathered(Time duration);

 private:
  unsigned punctual_prompts_ = 0;
};

}  // namespace obd::elm327
