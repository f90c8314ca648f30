#include "app/commands/cli/terminal/progress_bar.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <unistd.h>

#include "app/commands/cli/terminal/log.hpp"

namespace app::cli {
namespace {

constexpr std::size_t bar_cells = 30;
constexpr std::chrono::milliseconds drawing_period{100};
constexpr std::string_view erase_line = "\r\x1B[K";

}  // namespace

ProgressBar::ProgressBar() : on_terminal_(isatty(STDERR_FILENO) == 1) {}

void ProgressBar::show(std::optional<double> share, std::uint64_t events) {
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_drawing_) {
    return;
  }
  next_drawing_ = now + drawing_period;
  std::string bar;
  if (share) {
    const double done = std::clamp(*share, 0.0, 1.0);
    const std::string filled(static_cast<std::size_t>(done * bar_cells), '#');
    bar = fmt::format("[{:.<{}}] {:3.0f}%  ", filled, bar_cells, done * 100);
  }
  log_verbatim(fmt::format("{}{}{} events", erase_line, bar, events));
  visible_ = true;
}

void ProgressBar::hide() {
  if (visible_) {
    log_verbatim(erase_line);
    visible_ = false;
  }
}

}  // namespace app::cli
