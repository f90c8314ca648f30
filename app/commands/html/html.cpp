#include "app/commands/html/html.hpp"

#include <numeric>

#include <fmt/format.h>

#include "embedded/report_css.hpp"

namespace app::html {

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char character : text) {
    const bool is_markup = std::string_view("<>&\"'").find(character) != std::string_view::npos;
    safe += is_markup ? fmt::format("&#{};", int{character}) : std::string(1, character);
  }
  return safe;
}

std::string element(std::string_view tag, std::string_view text) {
  return fmt::format("<{0}>{1}</{0}>\n", tag, escaped(text));
}

std::string file_name(const std::string& path) {
  return path.substr(path.rfind('/') + 1);
}

std::string table_of(const std::string& rows) {
  return fmt::format("<div class=scrolls><table>\n{}</table></div>\n", rows);
}

std::string row_of(std::string_view tag, std::span<const std::string> cells) {
  std::string row = "<tr>";
  for (const std::string& cell : cells) {
    row += element(tag, cell);
  }
  return row + "</tr>\n";
}

std::string table_of(const Table& table) {
  std::string rows = row_of("th", table.front());
  for (const std::vector<std::string>& cells : std::span(table).subspan(1)) {
    rows += row_of("td", cells);
  }
  return table_of(rows);
}

std::string drawing(std::string_view style, std::string_view description,
                    const std::string& shapes) {
  return fmt::format(
      "<svg class=\"{}\" viewBox=\"0 0 100 100\" preserveAspectRatio=none role=img "
      "aria-label=\"{}\">{}</svg>\n",
      style, escaped(description), shapes);
}

std::string axis(double from, double to, std::string_view last_suffix) {
  return fmt::format(
      "<div class=axis><span>{:.6g} s</span><span>{:.6g} s</span><span>{:.6g} s{}</span></div>\n",
      from, std::midpoint(from, to), to, last_suffix);
}

std::string section(std::string_view heading, std::string_view explanation) {
  return element("h2", heading) + element("p", explanation);
}

std::string page(std::string_view title, const std::string& body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n"
      "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n"
      "{}<style>\n{}</style>\n{}</html>\n",
      element("title", title), embedded::report_css, body);
}

}  // namespace app::html
