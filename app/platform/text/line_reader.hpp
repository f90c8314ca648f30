#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>

#include "app/platform/text/text_source.hpp"

namespace app {

/// Bounds the memory that a file without line ends can take. A row of 5,000 columns needs a tenth.
constexpr std::size_t max_line_bytes = std::size_t{1} << 20U;

/// Reads a text source line by line in constant memory.
class LineReader {
 public:
  /// A line is followed in memory by its line end and by enough bytes that a parser may load this
  /// many at once from anywhere up to that line end.
  static constexpr std::size_t padding = 16;

  /// `before_read` is called whenever more text must be fetched, which on a pipe may block.
  explicit LineReader(
      TextSource source, std::function<void()> before_read = [] {}, std::uint64_t first_line = 1)
      : source_(std::move(source)),
        before_read_(std::move(before_read)),
        text_(padding, '\n'),
        number_(first_line - 1) {}

  /// Gives the next line without its line end, valid until the next call.
  bool next(std::string_view& line) {
    const char* begin = text_.data() + at_;
    const auto* end = static_cast<const char*>(std::memchr(begin, '\n', end_ - at_));
    if (end == nullptr) {
      return next_after_refill(line);
    }
    take(static_cast<std::size_t>(end - begin), line);
    return true;
  }

  /// The number of the latest line, from 1.
  std::uint64_t number() const { return number_; }
  /// Whether the latest line is the last and lacks a line end.
  bool unterminated() const { return unterminated_; }
  const TextSource& source() const { return source_; }

  /// Keeps the text from here on, so that `rewind` can return to it, once.
  void mark();
  void rewind();
  std::size_t bytes_since_mark() const { return at_; }

 private:
  void take(std::size_t size, std::string_view& line) {
    line = {text_.data() + at_, size};
    at_ += size + 1;
    ++number_;
    while (line.ends_with('\r')) {
      line.remove_suffix(1);
    }
  }
  bool next_after_refill(std::string_view& line);
  void drop_read_text();

  TextSource source_;
  std::function<void()> before_read_;
  /// The text up to `end_`, then the padding.
  std::string text_;
  std::size_t at_ = 0;
  std::size_t end_ = 0;
  std::uint64_t number_;
  std::uint64_t number_at_mark_ = 0;
  bool marked_ = false;
  bool unterminated_ = false;
};

}  // namespace app
