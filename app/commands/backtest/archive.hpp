#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "app/commands/backtest/drive_trial.hpp"

namespace app::backtest {

/// One of the readers' notes, which many files may share.
struct SharedNote {
  std::uint64_t files = 0;
  /// With the place of one of them.
  std::string example;
};

struct ArchiveResults {
  Results results;
  /// By their text without its place. Past 200 kinds, further ones are left out.
  std::map<std::string, SharedNote> notes;
};

/// Tries each file, and each file below each folder but for hidden ones, on that many threads.
/// `show` gets the share and the events so far, on the caller's thread.
ArchiveResults try_archive(const std::vector<std::string>& paths, const Setup& setup,
                           unsigned threads,
                           const std::function<void(double, std::uint64_t)>& show);

}  // namespace app::backtest
