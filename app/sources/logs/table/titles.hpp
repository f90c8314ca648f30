#pragma once

#include <optional>
#include <span>

#include "app/sources/logs/columns/app_labels.hpp"
#include "app/sources/logs/table/header_rows.hpp"

/// What the rows above a header tell.
namespace app::traces {

/// One without a name and without quirks if none fits.
const LoggingTool& identify_tool(std::span<const TextRow> titles, const TableHeader& header);

/// As VCDS opens each log: "Wednesday,23,November,2022,15:39:00".
bool is_date_in_cells(const TextRow& row);

/// When the log began. Nothing if the date could be read in two ways.
std::optional<WallTime> start_time_in(std::span<const TextRow> titles, const LoggingTool& tool);

/// For a file in which no row is a header with a time column.
std::string explain_no_header(std::span<const TextRow> rows, std::uint64_t first_line);

}  // namespace app::traces
