#pragma once

#include <span>
#include <string_view>

namespace app::traces {

/// What logging apps call a signal, with a bar between the labels. Letter case, spaces and
/// punctuation do not count, and the signal's own name and description need not be listed.
struct AppLabels {
  std::string_view signal;
  std::string_view full;
  /// Abbreviations and loose names, which give way to a column with a full label.
  std::string_view brief;
};

std::span<const AppLabels> app_labels();

}  // namespace app::traces
