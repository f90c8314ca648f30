#include "core/lola/syntax/diagnostic.hpp"

#include <algorithm>
#include <string_view>

#include <fmt/core.h>

#include "core/base/utf8.hpp"

namespace lola {
namespace {

/// How much of a long line is shown on each side of the caret, in bytes.
constexpr std::size_t excerpt_reach = 100;

/// The line on which a span begins, split at that point.
struct Line {
  std::size_t number;
  std::string_view before;
  std::string_view rest;
};

Line line_of(Span span, std::string_view text) {
  const std::string_view head = text.substr(0, span.begin);
  const std::string_view tail = text.substr(head.size());
  const std::size_t last_break = head.find_last_of('\n');
  std::string_view before =
      last_break == std::string_view::npos ? head : head.substr(last_break + 1);
  if (before.starts_with(base::utf8::byte_order_mark)) {
    before.remove_prefix(base::utf8::byte_order_mark.size());
  }
  return {.number = static_cast<std::size_t>(std::ranges::count(head, '\n')) + 1,
          .before = before,
          .rest = tail.substr(0, tail.find_first_of("\r\n"))};
}

/// Tabs would move the caret, and other control characters would drive the terminal.
std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const auto [code, size, truncated] = base::utf8::first_character(text);
    const bool control = code < ' ' || (code >= 0x7F && code < 0xA0);
    if (size == 0) {
      shown += '?';
    } else {
      shown += control ? " " : text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return shown;
}

std::string excerpt(Span span, const Line& line) {
  const std::size_t skipped =
      line.before.size() > excerpt_reach
          ? base::utf8::boundary(line.before, line.before.size() - excerpt_reach)
          : 0;
  const std::string before = (skipped > 0 ? "..." : "") + printable(line.before.substr(skipped));
  const std::size_t shown = base::utf8::boundary(line.rest, excerpt_reach);
  const std::string rest =
      printable(line.rest.substr(0, shown)) + (shown < line.rest.size() ? "..." : "");
  const std::size_t marked =
      base::utf8::length(std::string_view(rest).substr(0, span.end - span.begin));
  return fmt::format("{:5} | {}{}\n      | {}^{}\n", line.number, before, rest,
                     std::string(base::utf8::length(before), ' '),
                     std::string(std::max<std::size_t>(marked, 1) - 1, '~'));
}

}  // namespace

std::string place(Span span, std::span<const Source> sources) {
  if (span.source >= sources.size()) {
    return {};
  }
  const Source& source = sources[span.source];
  const Line line = line_of(span, source.text);
  return fmt::format("{}:{}:{}", source.name, line.number, base::utf8::length(line.before) + 1);
}

std::string render(const Diagnostic& diagnostic, std::span<const Source> sources) {
  const Span span = diagnostic.span;
  std::string text =
      fmt::format("{}: {}\n", diagnostic.severity == Severity::error ? "error" : "warning",
                  printable(diagnostic.cause));
  if (span.source < sources.size()) {
    text = place(span, sources) + ": " + text +
           excerpt(span, line_of(span, sources[span.source].text));
  }
  if (!diagnostic.hint.empty()) {
    text += fmt::format("      hint: {}\n", printable(diagnostic.hint));
  }
  return text;
}

std::string render(const Diagnostics& diagnostics, std::span<const Source> sources) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) {
    text += render(diagnostic, sources);
  }
  return text;
}

}  // namespace lola
