#pragma once

#include <optional>
#include <span>

#include "app/sources/logs/columns/column_map.hpp"
#include "app/sources/logs/table/csv_reader.hpp"

namespace app::traces {

/// The columns of an app's log that tell whether its receiver had a fix. Without one, apps write
/// zeros, for the speed and the altitude too.
class FixColumns {
 public:
  FixColumns() = default;
  FixColumns(std::span<const Label> labels, ColumnMap& columns);

  bool exist() const { return latitude_ && longitude_; }
  bool lack_fix(Cells cells) const;

 private:
  std::optional<std::size_t> latitude_;
  std::optional<std::size_t> longitude_;
};

bool is_of_receiver(const Feed& feed);

}  // namespace app::traces
