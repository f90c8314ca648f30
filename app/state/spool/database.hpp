#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

/// As much of SQLite as the spool needs. Every failure is a StorageError or a CorruptFile.
namespace app::state {

class Statement {
 public:
  /// Binds the next parameter. Text must outlive the statement.
  Statement& with(std::int64_t number);
  Statement& with(std::string_view text);

  /// Moves to the next row; false when there is none.
  bool step();
  std::int64_t number(int column) const;
  std::string text(int column) const;

 private:
  friend class Database;
  Statement(sqlite3* connection, const char* sql);

  sqlite3* connection_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
  int bound_ = 0;
};

class Database {
 public:
  /// Creates the file if it is missing.
  static Database open(const std::filesystem::path& file);
  /// Reads a file on a disk that has no room, or no leave, for SQLite's side files.
  static Database open_immutable(const std::filesystem::path& file);

  void execute(const std::string& sql);
  Statement prepare(const char* sql) const { return {connection_.get(), sql}; }
  /// The first column of the first row.
  std::int64_t number(const char* sql) const;
  /// How many rows the last statement changed.
  std::uint64_t changes() const;
  bool read_only() const;

  /// Commits what `work` does, or none of it.
  void transact(const std::function<void()>& work);

  /// Until this is called, closing the database leaves its files as they are.
  void tidy_on_close();

 private:
  Database(const std::string& name, int flags);

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace app::state
