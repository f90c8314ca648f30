#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/lola/analysis/type.hpp"
#include "core/lola/eval/values/cell.hpp"

namespace lola::eval {

/// One call of `format` in a specification.
class Formatter {
 public:
  struct Argument {
    Type type;
    /// Side by side.
    const Cell* cells = nullptr;
  };

  explicit Formatter(std::vector<Argument> arguments) : arguments_(std::move(arguments)) {}

  /// Puts the arguments in place of the first `{{}}`s. The text lasts until the next call. Null if
  /// it is longer than limits::formatted_bytes.
  const std::string* format(std::string_view pattern);

 private:
  const Cell* append(const Type& type, const Cell* cells);
  const Cell* append_tuple(const Type& type, const Cell* cells);
  void append_scalar(const Type& type, const Cell& cell);

  std::vector<Argument> arguments_;
  std::string text_;
};

}  // namespace lola::eval
