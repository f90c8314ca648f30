#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "app/sources/logs/table/csv_reader.hpp"
#include "app/sources/logs/trace.hpp"

namespace app::traces {

/// The columns in which a recording says what its values are, and holds its news. Faults throw
/// LineFault.
class NewsColumns {
 public:
  /// Nothing unless the first row gives the units. Then each label is replaced by what its column
  /// stands for, and those of the news are emptied.
  static std::optional<NewsColumns> find(std::vector<Label>& labels,
                                         const std::vector<std::string>& first_row);

  bool has(std::size_t column) const;
  /// If so, a row without samples is no event.
  bool tells_presence() const;

  /// The samples have their time already. `feeds` are by column.
  void read(Cells cells, std::span<const Feeds> feeds, TraceClock& clock, Samples& samples) const;

 private:
  /// Nothing if there is no such column, or its cell is blank.
  std::optional<std::string_view> cell(Cells cells, std::string_view heading) const;
  void read_ages(std::string_view text, std::span<const Feeds> feeds, Samples& samples) const;

  std::map<std::string_view, std::size_t> by_heading_;
  std::multimap<std::string, std::size_t, std::less<>> by_signal_;
};

/// Throws LineFault.
Memory read_memory(std::string_view json);

}  // namespace app::traces
