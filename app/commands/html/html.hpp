#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

/// The pieces of a self-contained report. A string_view is text, and is escaped; a std::string is
/// markup.
namespace app::html {

/// Its first row has the headings.
using Table = std::vector<std::vector<std::string>>;

std::string escaped(std::string_view text);
std::string element(std::string_view tag, std::string_view text);
std::string section(std::string_view heading, std::string_view explanation);

/// A report gets passed on, and the folders of its maker are of no use to others.
std::string file_name(const std::string& path);

/// The cells are text.
std::string row_of(std::string_view tag, std::span<const std::string> cells);
std::string table_of(const std::string& rows);
std::string table_of(const Table& table);

/// Its coordinates are per cent of its width and height.
std::string drawing(std::string_view style, std::string_view description,
                    const std::string& shapes);
/// In seconds.
std::string axis(double from, double to, std::string_view last_suffix);

std::string page(std::string_view title, const std::string& body);

}  // namespace app::html
