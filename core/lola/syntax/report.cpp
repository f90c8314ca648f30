#include "core/lola/syntax/report.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include <fmt/core.h>

#include "core/base/utf8.hpp"
#include "core/lola/syntax/limits.hpp"

namespace lola {

void Report::error(Span span, std::string cause, std::string hint) {
  if (span.source != Span::nowhere && has(span)) {
    return;
  }
  if (diagnostics_.size() == limits::diagnostics) {
    abandon({}, fmt::format("stopped after {} errors", limits::diagnostics),
            "fix these to see the rest");
  }
  diagnostics_.push_back({span, std::move(cause), std::move(hint)});
}

void Report::abandon(Span span, std::string cause, std::string hint) {
  diagnostics_.push_back({span, std::move(cause), std::move(hint)});
  throw Abandoned{};
}

bool Report::has(Span span) const {
  return std::ranges::count(diagnostics_, span, &Diagnostic::span) > 0;
}

Diagnostics Report::sorted() const {
  Diagnostics all = diagnostics_;
  std::ranges::stable_sort(all, [](const Diagnostic& a, const Diagnostic& b) {
    return std::tie(a.span.source, a.span.begin) < std::tie(b.span.source, b.span.begin);
  });
  return all;
}

std::string abridge(std::string_view text) {
  constexpr std::size_t longest = 80;
  const std::string_view start = text.substr(0, base::utf8::boundary(text, longest));
  return std::string(start) + (start.size() < text.size() ? "..." : "");
}

}  // namespace lola
