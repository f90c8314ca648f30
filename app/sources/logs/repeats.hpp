#pragma once

#include <cstddef>
#include <vector>

#include "obd/sim/drive/drive.hpp"

namespace app::traces {

struct RecordedValue {
  std::size_t row = 0;
  obd::sim::Time time{};
  double value = 0;
};

/// One signal's cells, in the order of the rows.
using Series = std::vector<RecordedValue>;

/// Some loggers ask for one PID after another and write a full row for each answer, so that all its
/// other cells repeat older answers. If the series come from such a log of `columns` columns, this
/// leaves only the answers, those that equal the one before included. Any other log is left as is.
void drop_repeats(std::vector<Series>& all, std::size_t columns);

}  // namespace app::traces
