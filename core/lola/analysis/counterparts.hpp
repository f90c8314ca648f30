#pragma once

#include <map>
#include <optional>
#include <vector>

#include "core/lola/analysis/fingerprints.hpp"

namespace lola {

/// For the streams and windows of a spec, those of an earlier spec that they go on from.
struct Counterparts {
  /// By InputId, and by OutputId.
  std::vector<std::optional<InputId>> inputs;
  std::vector<std::optional<OutputId>> outputs;
  std::map<WindowId, WindowId> windows;
};

/// Pairs streams that have one fingerprint. Such twins can differ in state, since one may be older
/// or have been restored, so the same file and name go first, and then the same name. A new twin of
/// a stream that is still there has no counterpart.
///
/// Whatever a paired output reads is paired too, and only for that are two outputs ever given one
/// counterpart. Triggers never are.
Counterparts find_counterparts(const Fingerprints& earlier, const Fingerprints& own);

}  // namespace lola
