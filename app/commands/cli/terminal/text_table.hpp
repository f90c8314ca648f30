#pragma once

#include <string>
#include <vector>

namespace app::cli {

enum class Alignment { left, right };

/// Lines with the cells in columns, indented by two spaces. The first column is aligned left, the
/// others as given.
std::string text_table(const std::vector<std::vector<std::string>>& rows, Alignment alignment);

}  // namespace app::cli
