#include "app/platform/text/line_reader.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace app {

void LineReader::mark() {
  drop_read_text();
  marked_ = true;
  number_at_mark_ = number_;
}

void LineReader::rewind() {
  at_ = 0;
  number_ = number_at_mark_;
  marked_ = false;
  unterminated_ = false;
}

void LineReader::drop_read_text() {
  text_.erase(0, at_);
  end_ -= at_;
  at_ = 0;
}

bool LineReader::next_after_refill(std::string_view& line) {
  if (!marked_) {
    drop_read_text();
  }
  before_read_();
  text_.resize(end_);
  std::size_t line_end = std::string::npos;
  while (line_end == std::string::npos && end_ - at_ <= max_line_bytes &&
         source_.append_to(text_)) {
    line_end = text_.find('\n', end_);
    end_ = text_.size();
  }
  text_.append(padding, '\n');

  const std::size_t size = std::min(line_end, end_) - at_;
  if (size > max_line_bytes) {
    throw TextError(fmt::format("{}:{}: the line is longer than the limit of {} bytes",
                                source_.name(), number_ + 1, max_line_bytes));
  }
  if (at_ == end_) {
    return false;
  }
  unterminated_ = line_end == std::string::npos;
  take(size, line);
  at_ = std::min(at_, end_);
  return true;
}

}  // namespace app
