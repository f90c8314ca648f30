#include "app/state/spool/spool.hpp"

#include <map>

#include <fmt/core.h>

#include "app/state/storage_error.hpp"

namespace app::state {
namespace {

namespace fs = std::filesystem;

/// "OBDM", in the file's header.
constexpr std::int64_t application_id = 0x4F42444D;
constexpr std::uint64_t page_bytes = 4096;

constexpr const char* tables = R"(
  CREATE TABLE messages (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    kind INTEGER NOT NULL,
    topic TEXT NOT NULL,
    payload TEXT NOT NULL,
    retained INTEGER NOT NULL);
  CREATE INDEX lanes ON messages (kind = 0);
  CREATE TABLE losses (
    alerts INTEGER NOT NULL, statuses INTEGER NOT NULL, telemetry INTEGER NOT NULL);
  INSERT INTO losses VALUES (0, 0, 0);
)";

/// A write-ahead log costs one flush a commit where a journal costs three. Log and cache are both
/// kept to 256 KiB.
constexpr const char* tuning = R"(
  PRAGMA journal_mode = WAL;
  PRAGMA wal_autocheckpoint = 64;
  PRAGMA journal_size_limit = 262144;
  PRAGMA secure_delete = OFF;
  PRAGMA temp_store = MEMORY;
)";
constexpr const char* small_cache = "PRAGMA cache_size = 64";

PendingMessage read_row(const Statement& row, std::int64_t base) {
  return {.sequence = row.number(0) - base,
          .message = {.kind = static_cast<MessageKind>(row.number(1)),
                      .topic = row.text(2),
                      .payload = row.text(3),
                      .retained = row.number(4) != 0}};
}

/// Zero for a file that is missing.
std::uintmax_t bytes_in(const std::string& file) {
  std::error_code missing;
  const std::uintmax_t bytes = fs::file_size(file, missing);
  return missing ? 0 : bytes;
}

/// SQLite would take such a file for a new one, and delete the log without a word.
bool is_emptied(const std::string& file) {
  return bytes_in(file) < page_bytes && bytes_in(file + "-wal") > 0;
}

/// Gives a spool a name that no run will open, and returns it.
std::string set_aside(const std::string& file) {
  std::error_code error;
  std::string aside;
  for (int number = 1; aside.empty() || fs::exists(aside, error); ++number) {
    aside = fmt::format("{}.corrupt-{}", file, number);
  }
  // The side files go first: a new spool must never meet the old one's log.
  for (const char* suffix : {"-wal", "-shm", "-journal", ""}) {
    fs::rename(file + suffix, aside + suffix, error);
    if (error && error != std::errc::no_such_file_or_directory) {
      throw StorageError("it is corrupt and cannot be set aside: " + error.message());
    }
  }
  return aside;
}

/// Reads from both ends, each up to the first damaged page.
std::vector<PendingMessage> salvage(const fs::path& file) {
  std::vector<PendingMessage> found;
  for (const char* query : {"SELECT * FROM messages ORDER BY sequence",
                            "SELECT * FROM messages ORDER BY sequence DESC"}) {
    try {
      const Database database = Database::open(file);
      for (Statement rows = database.prepare(query); rows.step();) {
        found.push_back(read_row(rows, 0));
      }
      break;
    } catch (const StorageError&) {
      continue;
    }
  }
  return found;
}

void check_pages(const Database& database) {
  if (database.number("PRAGMA application_id") != application_id) {
    throw CorruptFile("another program's database");
  }
  Statement check = database.prepare("PRAGMA quick_check(1)");
  if (!check.step() || check.text(0) != "ok") {
    throw CorruptFile("damaged pages");
  }
}

}  // namespace

std::set<Sequence> Spool::open(std::optional<std::int64_t> remembered) {
  std::set<Sequence> unremembered;
  with_file([&] {
    const std::int64_t last = database_->number("SELECT max(sequence) FROM messages");
    last_alert_ = remembered.value_or(last);
    const std::int64_t base = std::max(last, last_alert_);
    Statement rows =
        database_->prepare("SELECT sequence FROM messages WHERE kind = ? AND sequence > ?");
    rows.with(static_cast<std::int64_t>(MessageKind::alert)).with(last_alert_);
    while (rows.step()) {
      unremembered.insert(rows.number(0) - base);
    }
    base_ = base;
  });
  return unremembered;
}

void Spool::with_file(const std::function<void()>& work) {
  try {
    if (!database_) {
      connect();
    }
    work();
  } catch (const CorruptFile& error) {
    replace_corrupt_file(error.what());
    work();
  }
}

void Spool::connect() {
  if (is_emptied(file_)) {
    throw CorruptFile("the file is empty, but its log is not");
  }
  try {
    adopt(Database::open(file_));
  } catch (const CorruptFile&) {
    throw;
  } catch (const StorageError&) {
    // What an earlier run left can still be sent, if the main file holds all of it.
    if (bytes_in(file_) == 0 || bytes_in(file_.string() + "-wal") > 0) {
      throw;
    }
    adopt(Database::open_immutable(file_));
  }
}

void Spool::adopt(Database database) {
  const std::int64_t version = database.number("PRAGMA user_version");
  if (version > spool_version) {
    throw std::runtime_error(
        fmt::format("a later release of obdmon wrote this spool (format {}; this one reads up to "
                    "{}); upgrade obdmon, or give another --state-dir",
                    version, spool_version));
  }
  database.execute(small_cache);
  if (version == 0 && database.number("SELECT count(*) FROM sqlite_schema") == 0) {
    database.execute(fmt::format("PRAGMA page_size = {}", page_bytes));
    database.transact([&] {
      database.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                                   application_id, spool_version, tables));
    });
  }
  // A file that is read-only is opened again and again, in the hope that this has changed.
  if (!database_) {
    check_pages(database);
  }
  if (!database.read_only()) {
    database.execute(tuning);
    database.tidy_on_close();
  }
  size_ = static_cast<std::uint64_t>(database.number("SELECT count(*) FROM messages"));
  database_ = std::move(database);
}

void Spool::replace_corrupt_file(const std::string& cause) {
  database_.reset();
  const std::string aside = set_aside(file_);
  std::uint64_t recovered = 0;
  const auto report = [&] {
    report_(fmt::format(
        "the spool was corrupt ({}) and is set aside as {}; {} messages were recovered from it, "
        "and any others are lost",
        cause, aside, recovered));
  };
  try {
    connect();
    if (is_emptied(aside)) {
      // Over the pages of a new spool, SQLite lays those that the log holds.
      std::error_code ignored;
      fs::copy_file(file_, aside, fs::copy_options::overwrite_existing, ignored);
    }
    database_->transact([&] { recovered = insert(salvage(aside), 0); });
  } catch (const StorageError&) {
    recovered = 0;
    report();
    throw;
  }
  size_ = recovered;
  report();
}

Losses Spool::write(const Changes& changes) {
  Losses dropped;
  with_file([&] {
    if (database_->read_only()) {
      connect();
    }
    std::uint64_t size = size_;
    database_->execute(changes.added.empty() ? "PRAGMA synchronous = NORMAL"
                                             : "PRAGMA synchronous = FULL");
    database_->transact([&] {
      size -= remove(changes.removed);
      size += insert(changes.added, *base_);
      dropped = changes.added.empty() ? Losses{} : make_room();
      Losses all = changes.unreported;
      all += dropped;
      if (!changes.added.empty() && all != unreported_losses()) {
        database_->execute(
            fmt::format("UPDATE losses SET alerts = {}, statuses = {}, telemetry = {}", all.alerts,
                        all.statuses, all.telemetry));
      }
    });
    size_ = size - dropped.total();
  });
  for (const auto& [sequence, message] : changes.added) {
    last_alert_ = message.kind == MessageKind::alert ? *base_ + sequence : last_alert_;
  }
  return dropped;
}

/// A write that seemed to fail may have got through, so a message may be there already.
std::uint64_t Spool::insert(const std::vector<PendingMessage>& messages, std::int64_t base) {
  std::uint64_t inserted = 0;
  for (const auto& [sequence, message] : messages) {
    database_->prepare("INSERT OR IGNORE INTO messages VALUES (?, ?, ?, ?, ?)")
        .with(base + sequence)
        .with(static_cast<std::int64_t>(message.kind))
        .with(message.topic)
        .with(message.payload)
        .with(message.retained ? 1 : 0)
        .step();
    inserted += database_->changes();
  }
  return inserted;
}

std::uint64_t Spool::remove(const std::set<Sequence>& sequences) {
  std::uint64_t removed = 0;
  for (const Sequence sequence : sequences) {
    database_->prepare("DELETE FROM messages WHERE sequence = ?").with(*base_ + sequence).step();
    removed += database_->changes();
  }
  return removed;
}

Losses Spool::make_room() {
  constexpr const char* drop_oldest =
      "DELETE FROM messages WHERE sequence IN (SELECT sequence FROM messages "
      "WHERE (kind = 0) = (?1 = 0) AND kind = ?1 ORDER BY sequence LIMIT 8)";
  Losses dropped;
  for (const MessageKind kind : order_of_dropping) {
    if (used_bytes() <= max_bytes_) {
      break;
    }
    do {
      database_->prepare(drop_oldest).with(static_cast<std::int64_t>(kind)).step();
      dropped.add(kind, database_->changes());
    } while (database_->changes() > 0 && used_bytes() > size_after_dropping(max_bytes_));
  }
  return dropped;
}

std::uint64_t Spool::used_bytes() const {
  const std::int64_t pages =
      database_->number("PRAGMA page_count") - database_->number("PRAGMA freelist_count");
  return static_cast<std::uint64_t>(pages) * page_bytes;
}

std::vector<PendingMessage> Spool::read(Lane lane, Sequence after, std::size_t count) {
  std::vector<PendingMessage> messages;
  with_file([&] {
    Statement rows = database_->prepare(
        "SELECT * FROM messages WHERE (kind = 0) = ? AND sequence > ? ORDER BY sequence LIMIT ?");
    rows.with(lane == Lane::telemetry ? 1 : 0)
        .with(*base_ + after)
        .with(static_cast<std::int64_t>(count));
    for (messages.clear(); rows.step();) {
      messages.push_back(read_row(rows, *base_));
    }
  });
  return messages;
}

Losses Spool::unreported_losses() const {
  Statement row = database_->prepare("SELECT alerts, statuses, telemetry FROM losses");
  row.step();
  return {.alerts = static_cast<std::uint64_t>(row.number(0)),
          .statuses = static_cast<std::uint64_t>(row.number(1)),
          .telemetry = static_cast<std::uint64_t>(row.number(2))};
}

}  // namespace app::state
