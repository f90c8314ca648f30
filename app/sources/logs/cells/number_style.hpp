#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace app::traces {

/// A cell's number as a program would write it, "-1234.5e3", and the text that follows it.
struct Number {
  std::string plain;
  std::string_view suffix;
};

/// Reads numbers with either decimal mark and with marks between thousands. "1,234" alone could be
/// either, so it is settled by the other numbers in its column, or else in its file.
class NumberStyle {
 public:
  /// `decimal_mark`, if given, settles every doubt.
  NumberStyle(char separator, std::optional<char> decimal_mark)
      : separator_(separator), given_(decimal_mark) {}

  /// Takes a cell as evidence only.
  void learn(std::size_t column, std::string_view text);
  /// Nothing if the text does not start with a number. Throws LineFault if it stays ambiguous.
  std::optional<Number> read(std::size_t column, std::string_view text);

  /// Whether the text is like "1.501", and neither the user nor its column shows which is meant.
  bool may_have_thousands(std::size_t column, std::string_view text) const;
  /// Whether the column itself has shown which its decimal mark is, or the user has said.
  bool knows_mark_of(std::size_t column) const;
  char separator() const { return separator_; }
  bool point_is_decimal(std::size_t column) const { return is_decimal(column, '.') == true; }
  /// Whether the column has had several numbers, and each had decimals.
  bool always_has_decimals(std::size_t column) const;

 private:
  struct Spelling;
  struct Evidence {
    bool decimal_point = false;
    bool decimal_comma = false;
    bool whole_number = false;
    std::size_t numbers = 0;

    bool has_decimal(char mark) const { return mark == '.' ? decimal_point : decimal_comma; }
  };

  static std::optional<Spelling> spell_out(std::string_view text);
  void learn(std::size_t column, const Spelling& spelling);
  std::optional<bool> is_decimal(std::size_t column, char mark) const;

  char separator_;
  std::optional<char> given_;
  Evidence file_;
  std::vector<Evidence> columns_;
};

/// The nearest double to a Number's plain text.
double to_real(std::string_view plain);

/// A decimal number times a power of ten, without the error of a double.
struct Scaled {
  bool negative = false;
  /// Cut toward zero.
  std::uint64_t magnitude = 0;
  /// Nothing was cut.
  bool exact = true;
};

/// Nothing if the result needs more than 64 bits.
std::optional<Scaled> scale(std::string_view plain, int power_of_ten);

}  // namespace app::traces
