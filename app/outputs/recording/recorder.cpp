#include "app/outputs/recording/recorder.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <system_error>
#include <utility>

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "app/outputs/recording/recording_file.hpp"
#include "app/platform/service/thread.hpp"
#include "app/platform/text/text_error.hpp"

namespace app {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

/// The most that a power cut loses, since syncing more often would wear an SD card. A failing disk
/// is tried again as often.
constexpr Clock::duration sync_interval = 5s;
/// A disk that takes longer over one write counts as stalled.
constexpr Clock::duration longest_write = 5s;
/// The start waits this long to hear of a mistaken path.
constexpr Clock::duration longest_opening = 1s;
constexpr std::size_t gathered_bytes = std::size_t{64} * 1024;

}  // namespace

/// The queue of rows, and the work of the thread that empties it.
class Recorder::Writer {
 public:
  Writer(std::string path, Pace pace) : path_(std::move(path)), pace_(pace) {}

  void begin_file(std::string header) {
    const std::scoped_lock lock(mutex_);
    waiting_bytes_ += header.size();
    files_.push_back(std::move(header));
    changed_.notify_all();
  }

  /// News is worth more than values, since all the rows after it depend on it.
  void add(std::string_view row, bool has_news) {
    std::unique_lock lock(mutex_);
    if (pace_ == Pace::virtual_time && waiting_bytes_ >= max_waiting_row_bytes &&
        trouble_.empty()) {
      changed_.wait_for(lock, longest_write, [this] {
        return waiting_bytes_ < max_waiting_row_bytes || !trouble_.empty();
      });
      note_stall();
    }
    if (waiting_bytes_ >= max_waiting_row_bytes * (has_news ? 2 : 1)) {
      if (!std::exchange(has_lost_rows_, true)) {
        problems_.push_back(fmt::format("the recording {} is losing rows", path_));
      }
      return;
    }
    files_.back() += row;
    waiting_bytes_ += row.size();
    if (has_work()) {
      changed_.notify_all();
    }
  }

  /// Throws the TextError of a mistaken path.
  void await_opening() {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, longest_opening, [this] { return rounds_ > 0; });
    if (is_mistaken_) {
      throw TextError(trouble_);
    }
  }

  /// Whether the thread has ended.
  bool stop() {
    std::unique_lock lock(mutex_);
    is_stopping_ = true;
    changed_.notify_all();
    changed_.wait_for(lock, longest_write, [this] { return has_ended_; });
    note_stall();
    return has_ended_;
  }

  std::vector<std::string> take_problems() {
    const std::scoped_lock lock(mutex_);
    note_stall();
    return std::exchange(problems_, {});
  }

  bool is_whole() {
    const std::scoped_lock lock(mutex_);
    return has_ended_ && !has_lost_rows_ && trouble_.empty();
  }

  void run() {
    std::unique_lock lock(mutex_);
    while (!has_ended_) {
      const bool is_last = is_stopping_;
      const bool has_written = write_oldest(lock, is_last);
      ++rounds_;
      has_ended_ = is_last && (!has_written || waiting_bytes_ == 0);
      changed_.notify_all();

      const auto is_due = [&] {
        return is_stopping_ || (has_written && has_work());
      };
      if (has_written && !sync_due_ && pace_ == Pace::live) {
        changed_.wait(lock, is_due);
      } else {
        changed_.wait_until(
            lock, has_written && sync_due_ ? *sync_due_ : Clock::now() + sync_interval, is_due);
      }
    }
    lock.unlock();
    file_.reset();
  }

 private:
  bool has_work() const {
    return files_.size() > 1 || waiting_bytes_ >= (pace_ == Pace::live ? 1 : gathered_bytes);
  }

  /// Writes the rows of the oldest file, without the lock. What the disk refuses is put back.
  bool write_oldest(std::unique_lock<std::mutex>& lock, bool is_last) {
    std::string rows = std::exchange(files_.front(), {});
    const std::size_t bytes = rows.size();
    const bool ends_file = files_.size() > 1;
    busy_since_ = Clock::now();
    lock.unlock();
    std::string failure;
    bool is_mistaken = false;
    try {
      write(rows, ends_file || is_last);
    } catch (const TextError& error) {
      failure = error.what();
      is_mistaken = true;
    } catch (const std::system_error& error) {
      failure = fmt::format("cannot record to {}: {}", path_, error.code().message());
    }
    lock.lock();

    busy_since_.reset();
    is_mistaken_ = is_mistaken;
    waiting_bytes_ -= bytes - rows.size();
    files_.front().insert(0, rows);
    set_trouble(failure);
    if (failure.empty() && ends_file) {
      files_.pop_front();
      file_.reset();
    }
    return failure.empty();
  }

  void write(std::string& rows, bool must_sync) {
    if (!file_ && !file_.emplace(path_).kept_as().empty()) {
      spdlog::info("the earlier recording is kept as {}", file_->kept_as());
    }
    if (!rows.empty()) {
      sync_due_ = sync_due_.value_or(Clock::now() + sync_interval);
      file_->append(rows);
    }
    if (sync_due_ && (must_sync || Clock::now() >= *sync_due_)) {
      file_->sync();
      sync_due_.reset();
    }
  }

  void note_stall() {
    if (busy_since_ && Clock::now() - *busy_since_ >= longest_write) {
      set_trouble(fmt::format("cannot record to {}: the disk does not answer", path_));
    }
  }

  void set_trouble(const std::string& trouble) {
    if (std::exchange(trouble_, trouble).empty() && !trouble.empty()) {
      problems_.push_back(trouble + "; the rows wait in memory until that is mended");
    }
  }

  const std::string path_;
  const Pace pace_;
  /// These two are the thread's alone.
  std::optional<RecordingFile> file_;
  std::optional<Clock::time_point> sync_due_;

  std::mutex mutex_;
  std::condition_variable changed_;
  /// The unwritten rows of each file, the oldest first. A reload begins another.
  std::deque<std::string> files_;
  std::size_t waiting_bytes_ = 0;
  std::optional<Clock::time_point> busy_since_;
  std::uint64_t rounds_ = 0;
  /// Empty while the disk works.
  std::string trouble_;
  std::vector<std::string> problems_;
  bool is_mistaken_ = false;
  bool has_lost_rows_ = false;
  bool is_stopping_ = false;
  bool has_ended_ = false;
};

Recorder::Recorder(const std::string& path, std::shared_ptr<const Program> program, Pace pace)
    : program_(std::move(program)),
      rows_(*program_),
      writer_(std::make_shared<Writer>(path, pace)) {
  writer_->begin_file(rows_->header());
  thread_ = service::start_thread([writer = writer_] { writer->run(); });
  try {
    writer_->await_opening();
  } catch (const TextError&) {
    finish();
    throw;
  }
}

void Recorder::record(const Samples& samples) {
  const std::optional<News>& news = samples.news;
  const bool has_news = news && (news->presence || news->dating || news->vehicle || news->memory);
  if (has_news || samples.content != Content::nothing) {
    add_row(samples);
  }
}

void Recorder::mark_end(Time time) {
  Samples end(program_->wanted);
  end.time = time;
  add_row(end);
}

void Recorder::add_row(const Samples& samples) {
  std::string row;
  rows_->append(samples, row);
  writer_->add(row, samples.content == Content::nothing);
}

void Recorder::start_again(std::shared_ptr<const Program> program, Time time, News news) {
  mark_end(time);
  rows_.emplace(*program);
  program_ = std::move(program);
  writer_->begin_file(rows_->header());
  Samples first(program_->wanted);
  first.time = time;
  first.news = std::move(news);
  add_row(first);
}

void Recorder::finish() {
  if (!thread_.joinable()) {
    return;
  }
  if (writer_->stop()) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

std::vector<std::string> Recorder::take_problems() {
  return writer_->take_problems();
}

bool Recorder::is_whole() const {
  return writer_->is_whole();
}

}  // namespace app
