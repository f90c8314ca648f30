#pragma once

#include <cstdint>
#include <string>

namespace lola {

/// A specification's UTF-8 text, and the name that messages call it by.
struct Source {
  std::string name;
  std::string text;
};

/// The bytes [begin, end) of one of the sources that were compiled together.
struct Span {
  static constexpr std::uint32_t nowhere = UINT32_MAX;

  std::uint32_t source = nowhere;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  /// From the start of this span to the end of a later one.
  Span to(Span last) const { return {source, begin, last.end}; }
  bool operator==(const Span&) const = default;
};

}  // namespace lola
