#pragma once

#include <span>
#include <string>
#include <vector>

#include "app/sources/logs/table/table_header.hpp"

namespace app::traces {

using TextRow = std::vector<std::string>;

/// Between a header's names and its data.
constexpr std::size_t max_rows_below_header = 10;

/// Whether a time column could hold this text.
bool could_be_time(std::string_view text);

/// As "[Channel Data]".
bool is_section_title(std::string_view first_cell);

/// Completes a header from the rows around it, which may hold its units, the sources of its
/// columns, or more of their names. Returns how many of the rows below belong to it.
std::size_t read_header_rows(const TextRow& above, std::span<const TextRow> below,
                             TableHeader& header);

}  // namespace app::traces
