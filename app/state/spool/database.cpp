#include "app/state/spool/database.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include "app/state/storage_error.hpp"

namespace app::state {
namespace {

/// Long enough for a user's look at the spool with the sqlite3 shell.
constexpr int busy_timeout_ms = 1000;

void check(sqlite3* connection, int result) {
  switch (result) {
    case SQLITE_OK:
    case SQLITE_ROW:
    case SQLITE_DONE:
      return;
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
    case SQLITE_ERROR:  // Our SQL is fixed, so a table or column is missing.
      throw CorruptFile(sqlite3_errmsg(connection));
    default:
      throw StorageError(sqlite3_errmsg(connection));
  }
}

std::string uri(const std::filesystem::path& file) {
  std::string text = "file://";
  for (const char letter : std::filesystem::absolute(file).string()) {
    text += letter == '/' ? "/" : fmt::format("%{:02X}", static_cast<unsigned char>(letter));
  }
  return text;
}

}  // namespace

Statement::Statement(sqlite3* connection, const char* sql)
    : connection_(connection), statement_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  check(connection_, sqlite3_prepare_v2(connection_, sql, -1, &prepared, nullptr));
  statement_.reset(prepared);
}

Statement& Statement::with(std::int64_t number) {
  check(connection_, sqlite3_bind_int64(statement_.get(), ++bound_, number));
  return *this;
}

Statement& Statement::with(std::string_view text) {
  check(connection_, sqlite3_bind_text64(statement_.get(), ++bound_, text.data(), text.size(),
                                         SQLITE_STATIC, SQLITE_UTF8));
  return *this;
}

bool Statement::step() {
  const int result = sqlite3_step(statement_.get());
  check(connection_, result);
  return result == SQLITE_ROW;
}

std::int64_t Statement::number(int column) const {
  return sqlite3_column_int64(statement_.get(), column);
}

std::string Statement::text(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
  return {bytes, bytes + sqlite3_column_bytes(statement_.get(), column)};
}

Database Database::open(const std::filesystem::path& file) {
  return {uri(file), SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE};
}

Database Database::open_immutable(const std::filesystem::path& file) {
  return {uri(file) + "?immutable=1", SQLITE_OPEN_READONLY};
}

Database::Database(const std::string& name, int flags) : connection_(nullptr, sqlite3_close_v2) {
  sqlite3* opened = nullptr;
  const int result = sqlite3_open_v2(name.c_str(), &opened, flags | SQLITE_OPEN_URI, nullptr);
  connection_.reset(opened);
  check(opened, result);
  sqlite3_busy_timeout(opened, busy_timeout_ms);
  sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
}

void Database::execute(const std::string& sql) {
  check(connection_.get(), sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

std::int64_t Database::number(const char* sql) const {
  Statement query = prepare(sql);
  query.step();
  return query.number(0);
}

std::uint64_t Database::changes() const {
  return static_cast<std::uint64_t>(sqlite3_changes64(connection_.get()));
}

bool Database::read_only() const {
  return sqlite3_db_readonly(connection_.get(), "main") == 1;
}

void Database::transact(const std::function<void()>& work) {
  execute("BEGIN IMMEDIATE");
  try {
    work();
    execute("COMMIT");
  } catch (...) {
    // This fails harmlessly where SQLite has rolled back by itself.
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

void Database::tidy_on_close() {
  sqlite3_db_config(connection_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
}

}  // namespace app::state
