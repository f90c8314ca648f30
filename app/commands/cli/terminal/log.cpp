#include "app/commands/cli/terminal/log.hpp"

#include <atomic>
#include <climits>
#include <mutex>

#include <poll.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include "app/commands/cli/terminal/print.hpp"

namespace app::cli {
namespace {

constexpr int forever = -1;
/// Enough for a reader that is merely busy, and too short to cost more than one request.
constexpr int brief_ms = 50;

std::atomic<int> longest_wait_ms = forever;

class StderrSink : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    const auto level = spdlog::level::to_string_view(message.level);
    log_text(fmt::format("{}: {}\n", level, message.payload));
  }
  void flush_() override {}
};

}  // namespace

void start_log() {
  spdlog::set_default_logger(
      std::make_shared<spdlog::logger>("obdmon", std::make_shared<StderrSink>()));
}

void stop_waiting_for_stderr() {
  longest_wait_ms = brief_ms;
}

void log_text(std::string_view text) {
  log_verbatim(without_controls(text));
}

void log_verbatim(std::string_view text) {
  while (!text.empty()) {
    pollfd room{.fd = STDERR_FILENO, .events = POLLOUT};
    // A pipe that reports room takes PIPE_BUF bytes without blocking.
    const std::size_t size = std::min<std::size_t>(text.size(), PIPE_BUF);
    const int ready = ::poll(&room, 1, longest_wait_ms);
    const ssize_t written = ready > 0 ? ::write(STDERR_FILENO, text.data(), size) : ready;
    if (written > 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (written == 0 || errno != EINTR) {
      return;
    }
  }
}

}  // namespace app::cli
