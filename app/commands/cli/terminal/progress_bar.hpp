#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace app::cli {

/// A line on stderr that shows how far a long job is. It stays away unless stderr is a terminal.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { hide(); }

  /// `share` runs from 0 to 1, and is unknown for a pipe. Draws ten times a second at most.
  void show(std::optional<double> share, std::uint64_t events);
  /// Call before anything else is written to the terminal.
  void hide();

 private:
  bool on_terminal_;
  bool visible_ = false;
  std::chrono::steady_clock::time_point next_drawing_;
};

}  // namespace app::cli
