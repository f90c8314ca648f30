#include "app/outputs/fleet/spool/spool.hpp"

#include <map>

#include <fmt/core.h>

#include "app/outputs/fleet/spool/storage_error.hpp"

namespace app::fleet {
namespace {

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

constexpr const char* oldest_first = "SELECT * FROM messages ORDER BY sequence";
constexpr const char* newest_first = "SELECT * FROM messages ORDER BY sequence DESC";

SpooledMessage read_row(const Statement& row) {
  return {.sequence = Sequence{row.number(0)},
          .message = {.kind = static_cast<MessageKind>(row.number(1)),
                      .topic = row.text(2),
                      .payload = row.text(3),
                      .retained = row.number(4) != 0}};
}

/// Reads up to the first damaged page.
void read_until_damage(const std::filesystem::path& file, const char* query,
                       std::map<Sequence, Message>& found) {
  try {
    const Database database = Database::open(file);
    for (Statement rows = database.prepare(query); rows.step();) {
      SpooledMessage row = read_row(rows);
      found.emplace(row.sequence, std::move(row.message));
    }
  } catch (const StorageError&) {
    return;
  }
}

}  // namespace

Spool Spool::open(const std::filesystem::path& file, std::uint64_t max_bytes) {
  try {
    return {Database::open(file), max_bytes};
  } catch (const CorruptFile&) {
    throw;
  } catch (const StorageError&) {
    // What an earlier run left can still be sent, if the main file holds all of it.
    std::error_code missing;
    const auto file_bytes = std::filesystem::file_size(file, missing);
    if (missing || file_bytes == 0) {
      throw;
    }
    const auto log_bytes = std::filesystem::file_size(file.string() + "-wal", missing);
    if (!missing && log_bytes > 0) {
      throw;
    }
    return {Database::open_immutable(file), max_bytes};
  }
}

std::vector<Message> Spool::salvage(const std::filesystem::path& file) {
  std::map<Sequence, Message> found;
  read_until_damage(file, oldest_first, found);
  read_until_damage(file, newest_first, found);
  std::vector<Message> messages;
  messages.reserve(found.size());
  for (auto& [sequence, message] : found) {
    messages.push_back(std::move(message));
  }
  return messages;
}

Spool::Spool(Database database, std::uint64_t max_bytes)
    : database_(std::move(database)), max_bytes_(max_bytes) {
  const std::int64_t version = database_.number("PRAGMA user_version");
  if (version > spool_version) {
    throw std::runtime_error(
        fmt::format("a later release of obdmon wrote this spool (format {}; this one reads up to "
                    "{}); upgrade obdmon, or give another --state-dir",
                    version, spool_version));
  }
  database_.execute(small_cache);
  const bool blank = version == 0 && database_.number("SELECT count(*) FROM sqlite_schema") == 0;
  if (blank) {
    database_.execute(fmt::format("PRAGMA page_size = {}", page_bytes));
    database_.transact([&] {
      database_.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; {}",
                                    application_id, spool_version, tables));
    });
  }
  check_format();
  if (!read_only()) {
    database_.execute(tuning);
    database_.tidy_on_close();
  }
  size_ = static_cast<std::uint64_t>(database_.number("SELECT count(*) FROM messages"));
}

void Spool::check_format() {
  if (database_.number("PRAGMA application_id") != application_id) {
    throw CorruptFile("another program's database");
  }
  Statement verdict = database_.prepare("PRAGMA quick_check(1)");
  if (!verdict.step() || verdict.text(0) != "ok") {
    throw CorruptFile("damaged pages");
  }
}

Losses Spool::append(std::span<const Message> messages, const Losses& unreported) {
  Losses dropped;
  database_.execute("PRAGMA synchronous = FULL");
  database_.transact([&] {
    for (const Message& message : messages) {
      database_.prepare("INSERT INTO messages VALUES (NULL, ?, ?, ?, ?)")
          .with(static_cast<std::int64_t>(message.kind))
          .with(message.topic)
          .with(message.payload)
          .with(message.retained ? 1 : 0)
          .step();
    }
    dropped = make_room();
    Losses all = unreported;
    store(all += dropped);
  });
  size_ = size_ + messages.size() - dropped.total();
  return dropped;
}

Losses Spool::make_room() {
  // Freeing a tenth at a time keeps a full spool from rewriting pages for every message.
  const std::uint64_t goal = max_bytes_ - max_bytes_ / 10;
  constexpr const char* drop_oldest =
      "DELETE FROM messages WHERE sequence IN (SELECT sequence FROM messages "
      "WHERE (kind = 0) = (?1 = 0) AND kind = ?1 ORDER BY sequence LIMIT 8)";
  Losses dropped;
  for (const MessageKind kind : {MessageKind::telemetry, MessageKind::status, MessageKind::alert,
                                 MessageKind::loss_report}) {
    if (used_bytes() <= max_bytes_) {
      break;
    }
    do {
      database_.prepare(drop_oldest).with(static_cast<std::int64_t>(kind)).step();
      dropped.add(kind, database_.changes());
    } while (database_.changes() > 0 && used_bytes() > goal);
  }
  return dropped;
}

std::uint64_t Spool::used_bytes() const {
  const std::int64_t pages =
      database_.number("PRAGMA page_count") - database_.number("PRAGMA freelist_count");
  return static_cast<std::uint64_t>(pages) * page_bytes;
}

void Spool::store(const Losses& unreported) {
  if (unreported == unreported_losses()) {
    return;
  }
  database_.execute(fmt::format("UPDATE losses SET alerts = {}, statuses = {}, telemetry = {}",
                                unreported.alerts, unreported.statuses, unreported.telemetry));
}

void Spool::remove(const std::set<Sequence>& sequences) {
  std::uint64_t removed = 0;
  database_.execute("PRAGMA synchronous = NORMAL");
  database_.transact([&] {
    for (const Sequence sequence : sequences) {
      database_.prepare("DELETE FROM messages WHERE sequence = ?")
          .with(static_cast<std::int64_t>(sequence))
          .step();
      removed += database_.changes();
    }
  });
  size_ -= removed;
}

void Spool::clear() {
  database_.execute("DELETE FROM messages");
  size_ = 0;
}

std::vector<SpooledMessage> Spool::read(Lane lane, Sequence after, std::size_t count) const {
  Statement rows = database_.prepare(
      "SELECT * FROM messages WHERE (kind = 0) = ? AND sequence > ? ORDER BY sequence LIMIT ?");
  rows.with(lane == Lane::telemetry ? 1 : 0)
      .with(static_cast<std::int64_t>(after))
      .with(static_cast<std::int64_t>(count));
  std::vector<SpooledMessage> messages;
  while (rows.step()) {
    messages.push_back(read_row(rows));
  }
  return messages;
}

std::vector<Message> Spool::read_all() const {
  std::vector<Message> messages;
  for (Statement rows = database_.prepare(oldest_first); rows.step();) {
    messages.push_back(read_row(rows).message);
  }
  return messages;
}

Losses Spool::unreported_losses() const {
  Statement row = database_.prepare("SELECT alerts, statuses, telemetry FROM losses");
  row.step();
  return {.alerts = static_cast<std::uint64_t>(row.number(0)),
          .statuses = static_cast<std::uint64_t>(row.number(1)),
          .telemetry = static_cast<std::uint64_t>(row.number(2))};
}

}  // namespace app::fleet
