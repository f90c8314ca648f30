#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "app/platform/text/line_reader.hpp"
#include "app/sources/logs/trace_options.hpp"

namespace app::traces {

/// A fault in the line being read. what() is the cause alone; TraceReader adds the place.
class LineFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Tells the user about a trace, with the place in front.
class Notes {
 public:
  Notes(const LineReader& lines, const TraceOptions& options)
      : lines_(lines), note_(options.note) {}

  void about_file(std::string_view text) const { note_(place_in_file(text)); }
  /// Falls silent, saying so, once an odd file has filled the screen.
  void about_line(std::string_view text);

  std::string place_in_file(std::string_view text) const;
  std::string place_at_line(std::string_view text) const;

 private:
  const LineReader& lines_;
  std::function<void(const std::string&)> note_;
  int line_notes_ = 0;
};

/// A file's own text for a message: in quotes, shortened, and harmless to a terminal.
std::string quote(std::string_view text);

/// The items between commas; of very many, the first and how many more there are.
std::string list(std::span<const std::string> items);

}  // namespace app::traces
