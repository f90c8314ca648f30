#include "app/commands/backtest/archive.hpp"

#include <atomic>
#include <filesystem>
#include <future>
#include <mutex>
#include <utility>

#include "core/base/text.hpp"

namespace app::backtest {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_kinds_of_note = 200;
constexpr std::chrono::milliseconds progress_period{100};

/// Gives one file after the other, and keeps no list of them.
class FileWalk {
 public:
  explicit FileWalk(std::span<const std::string> paths) : paths_(paths) {}

  /// A folder that cannot be listed is given too, so that reading it fails with the cause.
  std::optional<std::string> next() {
    while (!folders_.empty() || !paths_.empty()) {
      const std::optional<fs::path> path = folders_.empty() ? take_given() : take_listed();
      if (path && !enter(*path)) {
        return path->string();
      }
    }
    return std::nullopt;
  }

 private:
  fs::path take_given() { return std::exchange(paths_, paths_.subspan(1)).front(); }

  /// A pipe would wait for ever.
  std::optional<fs::path> take_listed() {
    if (folders_.back() == fs::directory_iterator()) {
      folders_.pop_back();
      return std::nullopt;
    }
    const fs::directory_entry entry = *folders_.back();
    std::error_code error;
    folders_.back().increment(error);
    const bool is_passed_over =
        entry.path().filename().string().starts_with('.') || entry.is_other(error);
    return is_passed_over ? std::nullopt : std::optional(entry.path());
  }

  /// Links may lead to one folder by several ways, or in a circle, so each is listed only once.
  bool enter(const fs::path& path) {
    std::error_code error;
    fs::directory_iterator listing(path, error);
    if (std::error_code ignored; !error && listed_.insert(fs::canonical(path, ignored)).second) {
      folders_.push_back(std::move(listing));
    }
    return !error;
  }

  std::span<const std::string> paths_;
  std::vector<fs::directory_iterator> folders_;
  std::set<fs::path> listed_;
};

std::uint64_t bytes_in(const std::string& path) {
  std::error_code error;
  const std::uint64_t size = fs::file_size(path, error);
  return error ? 0 : size;
}

std::string without_place(std::string_view note, const std::string& path) {
  if (base::consume(note, path + ':')) {
    base::take_digits(note);
    base::consume(note, ":");
  }
  return std::string(base::trim(note));
}

class ArchiveTrial {
 public:
  ArchiveTrial(const std::vector<std::string>& paths, const Setup& setup)
      : setup_(setup), walk_(paths), found_{empty_results(setup)} {
    FileWalk all(paths);
    while (const std::optional<std::string> path = all.next()) {
      total_bytes_ += bytes_in(*path);
    }
  }

  /// On each thread.
  void work() {
    while (const std::optional<std::string> path = take_file()) {
      try_file(*path);
    }
  }

  double share() const {
    return static_cast<double>(bytes_) /
           static_cast<double>(std::max<std::uint64_t>(total_bytes_, 1));
  }
  std::uint64_t events() const { return events_; }
  ArchiveResults take_results() { return std::move(found_); }

 private:
  std::optional<std::string> take_file() {
    const std::scoped_lock lock(mutex_);
    return walk_.next();
  }

  void try_file(const std::string& path) {
    const auto size = static_cast<double>(bytes_in(path));
    std::uint64_t bytes = 0;
    std::uint64_t events = 0;
    std::map<std::string, std::string> notes;
    const DriveHooks hooks{
        .note = [&](const std::string& note) { notes.emplace(without_place(note, path), note); },
        .progress =
            [&](double share, std::uint64_t count) {
              const auto read = static_cast<std::uint64_t>(share * size);
              bytes_ += read - std::exchange(bytes, read);
              events_ += count - std::exchange(events, count);
            }};
    Results results = try_drive(path, setup_, hooks);
    hooks.progress(1, events);

    const std::scoped_lock lock(mutex_);
    found_.results.add(std::move(results));
    for (const auto& [text, example] : notes) {
      if (found_.notes.size() < most_kinds_of_note || found_.notes.contains(text)) {
        ++found_.notes.try_emplace(text, SharedNote{0, example}).first->second.files;
      }
    }
  }

  const Setup& setup_;
  std::uint64_t total_bytes_ = 0;
  std::atomic<std::uint64_t> bytes_ = 0;
  std::atomic<std::uint64_t> events_ = 0;
  std::mutex mutex_;
  FileWalk walk_;
  ArchiveResults found_;
};

}  // namespace

ArchiveResults try_archive(const std::vector<std::string>& paths, const Setup& setup,
                           unsigned threads,
                           const std::function<void(double, std::uint64_t)>& show) {
  ArchiveTrial trial(paths, setup);
  std::vector<std::future<void>> workers(threads);
  for (std::future<void>& worker : workers) {
    worker = std::async(std::launch::async, [&] { trial.work(); });
  }
  for (std::future<void>& worker : workers) {
    while (worker.wait_for(progress_period) != std::future_status::ready) {
      show(trial.share(), trial.events());
    }
    worker.get();
  }
  return trial.take_results();
}

}  // namespace app::backtest
