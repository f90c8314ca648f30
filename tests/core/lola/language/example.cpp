#include "example.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "core/base/period.hpp"

namespace lola::test {
namespace {

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file(path);
  if (!file) {
    throw std::runtime_error("cannot read " + path.string());
  }
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::string trimmed(std::string text) {
  text.erase(0, text.find_first_not_of(' '));
  text.erase(text.find_last_not_of(' ') + 1);
  return text;
}

/// At the commas that are in neither quotes nor brackets. The quotes are dropped.
std::vector<std::string> split_cells(const std::string& row) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  int depth = 0;
  for (const char character : row) {
    if (character == '"') {
      quoted = !quoted;
    } else if (character == ',' && !quoted && depth == 0) {
      cells.emplace_back();
    } else {
      depth += (character == '(' ? 1 : 0) - (character == ')' ? 1 : 0);
      cells.back() += character;
    }
  }
  std::ranges::transform(cells, cells.begin(), trimmed);
  return cells;
}

Value parse_value(const Type& type, const std::string& text) {
  if (type.is_real()) {
    return {std::stod(text)};
  }
  switch (type.kind) {
    case TypeKind::boolean:
      return {text == "true"};
    case TypeKind::signed_integer:
      return {static_cast<std::int64_t>(std::stoll(text))};
    case TypeKind::unsigned_integer:
      return {static_cast<std::uint64_t>(std::stoull(text))};
    case TypeKind::bytes: {
      std::string bytes;
      for (std::size_t i = 0; i < text.size(); i += 2) {
        bytes += static_cast<char>(std::stoi(text.substr(i, 2), nullptr, 16));
      }
      return {bytes};
    }
    case TypeKind::tuple: {
      Value::Tuple tuple;
      for (const std::string& element : split_cells(text.substr(1, text.size() - 2))) {
        tuple.push_back(parse_value(type.elements.at(tuple.size()), element));
      }
      return {tuple};
    }
    default:
      return {text};
  }
}

}  // namespace

Example::Example(Source text) : source(std::move(text)) {
  std::istringstream lines(source.text);
  for (std::string line; std::getline(lines, line);) {
    line = trimmed(line);
    const std::string rest = trimmed(line.substr(std::min<std::size_t>(line.size(), 3)));
    if (line.starts_with("//<")) {
      trace.push_back(rest);
    } else if (line.starts_with("//>")) {
      results.push_back(rest);
    } else if (line.starts_with("//!")) {
      errors.push_back(rest);
    } else if (line.starts_with("//= ")) {
      std::istringstream names(rest);
      for (std::string name; names >> name;) {
        streams.push_back(name);
      }
    }
  }
}

std::vector<Example> examples_in_folder(const std::string& folder) {
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == ".lola") {
      paths.push_back(entry.path());
    }
  }
  std::ranges::sort(paths);
  std::vector<Example> examples;
  examples.reserve(paths.size());
  for (const std::filesystem::path& path : paths) {
    examples.emplace_back(Source{path.string(), read_file(path)});
  }
  return examples;
}

std::vector<Example> examples_in_page(const std::string& path) {
  std::vector<Example> examples;
  std::optional<Source> block;
  std::istringstream lines(read_file(path));
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (!block && line == "```lola") {
      block = Source{path + " at line " + std::to_string(number)};
    } else if (block && line == "```") {
      examples.emplace_back(*std::exchange(block, std::nullopt));
    } else if (block) {
      block->text += line + "\n";
    }
  }
  return examples;
}

Time parse_time(const std::string& seconds) {
  return base::parse_duration(seconds + "s").value();
}

std::vector<Event> parse_trace(const Spec& spec, const std::vector<std::string>& rows) {
  const std::vector<std::string> header = split_cells(rows.at(0));
  std::vector<Event> events;
  for (std::size_t row = 1; row < rows.size(); ++row) {
    const std::vector<std::string> cells = split_cells(rows[row]);
    Event& event = events.emplace_back(spec);
    for (std::size_t column = 0; column < header.size(); ++column) {
      const std::string& cell = cells.at(column);
      if (header[column] == "time") {
        event.time = parse_time(cell);
      } else if (cell != "#" && !cell.empty()) {
        const InputId input = spec.find_input(header[column]).value();
        event.set(input, parse_value(spec[input].type, cell));
      }
    }
  }
  return events;
}

}  // namespace lola::test
