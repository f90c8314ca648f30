#pragma once

#include <set>
#include <string_view>

#include "app/samples/samples.hpp"
#include "app/sources/logs/cells/number_style.hpp"
#include "app/sources/logs/columns/column_map.hpp"

namespace app::traces {

/// Whether an app or a spreadsheet means "no value" by this trimmed text: "", "-", "∞", "#N/A"...
bool is_placeholder(std::string_view text);

/// As "0" or "0.000".
bool is_zero(std::string_view text);

/// Makes a sample of a reading that is in the feed's unit.
void store_reading(const Feed& feed, double reading, Samples& samples);

/// Turns the text of cells into samples.
class CellReader {
 public:
  CellReader(NumberStyle& numbers, Notes& notes) : numbers_(numbers), notes_(notes) {}

  /// A placeholder stores nothing. Throws LineFault, which calls the column `name`, if the text is
  /// no value of the wanted type, unless the signal is optional.
  void store(const Feed& feed, std::size_t column, std::string_view name, std::string_view text,
             Samples& samples);

  /// Whether a column of an app or a spreadsheet holds the engine's speed, which is never between
  /// 1 and 10 rpm.
  bool counts_in_thousands(const Feed& feed, std::string_view name) const;

  /// Whether the text, at the very end of a file, is only the start of a value.
  bool is_cut_short(const Feed& feed, std::size_t column, std::string_view text) const;

 private:
  void store_or_throw(const Feed& feed, std::size_t column, std::string_view name,
                      std::string_view text, Samples& samples);
  std::optional<Number> read_number(const Feed& feed, std::size_t column, std::string_view name,
                                    std::string_view text);
  bool store_number(const Feed& feed, const Number& number, Samples& samples) const;
  bool store_word(const Feed& feed, std::string_view name, std::string_view text, Samples& samples);

  NumberStyle& numbers_;
  Notes& notes_;
  std::set<SignalId> worded_;
  bool has_noted_thousands_ = false;
};

}  // namespace app::traces
