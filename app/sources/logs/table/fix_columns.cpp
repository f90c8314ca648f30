#include "app/sources/logs/table/fix_columns.hpp"

#include "app/sources/logs/cells/cell_reader.hpp"
#include "core/base/text.hpp"

namespace app::traces {

FixColumns::FixColumns(std::span<const Label> labels, ColumnMap& columns) {
  for (std::size_t column = 0; column < labels.size(); ++column) {
    const obd::Signal* signal = columns.signal_of(labels[column]);
    if (signal != nullptr && signal->name == "latitude" && !latitude_) {
      latitude_ = column;
    } else if (signal != nullptr && signal->name == "longitude" && !longitude_) {
      longitude_ = column;
    }
  }
}

bool FixColumns::lack_fix(Cells cells) const {
  return exist() && is_zero(cells[*latitude_]) && is_zero(cells[*longitude_]);
}

bool is_of_receiver(const Feed& feed) {
  return feed.signal() != nullptr && feed.signal()->comes_from(obd::PushedValue::receiver);
}

}  // namespace app::traces
