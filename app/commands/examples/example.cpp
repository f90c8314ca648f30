#include "app/commands/examples/example.hpp"

#include <ranges>
#include <utility>

#include <fmt/core.h>

#include "app/platform/text/text_error.hpp"
#include "app/rules/geojson.hpp"
#include "core/base/period.hpp"
#include "core/base/text.hpp"

namespace app::examples {
namespace {

class ExampleReader {
 public:
  explicit ExampleReader(const lola::Source& source) : source_(source) {}

  std::vector<Example> read() && {
    for (const auto piece : std::views::split(source_.text, '\n')) {
      ++line_;
      std::string_view text = base::trim({piece.begin(), piece.end()});
      if (base::consume(text, "//<")) {
        add_row(base::trim(text));
      } else if (base::consume(text, "//>")) {
        add_result(base::trim(text));
      } else if (base::consume(text, "//: ")) {
        title_ = base::trim(text);
      } else if (base::consume(text, "//= ")) {
        add_streams(text);
      }
    }
    return std::move(examples_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw TextError(fmt::format("{}:{}: {}", source_.name, line_, cause));
  }

  Example& current() {
    if (examples_.empty()) {
      fail("an example starts with its header, as in `//< time,speed`");
    }
    return examples_.back();
  }

  Time seconds(std::string_view text) const {
    const std::optional<Time> time = base::parse_duration(std::string(base::trim(text)) + "s");
    if (!time) {
      fail(fmt::format("`{}` is not a time in seconds", text));
    }
    return *time;
  }

  void add_streams(std::string_view names) {
    // It may stand above the header.
    std::vector<std::string>& streams =
        examples_.empty() || !title_.empty() ? streams_ : current().streams;
    for (const std::string_view name : base::split(names, " ,")) {
      streams.emplace_back(name);
    }
  }

  void add_row(std::string_view row) {
    const std::string_view time = row.substr(0, row.find(','));
    if (!row.empty() && base::is_letter(row.front())) {
      examples_.push_back({.title = std::exchange(title_, {}),
                           .line = line_,
                           .streams = std::exchange(streams_, {})});
      rows_ = 0;
      last_line_ = line_ - 1;
    }
    Example& example = current();
    example.trace.append(static_cast<std::size_t>(line_ - std::exchange(last_line_, line_) - 1),
                         '\n');
    if (const std::size_t dots = time.find(".."); dots != std::string_view::npos) {
      const Time first = seconds(time.substr(0, dots));
      const Time last = seconds(time.substr(dots + 2));
      if (last < first || last - first > longest_repeat) {
        fail(fmt::format("a row can repeat for 0 to {} s", base::to_seconds(longest_repeat)));
      }
      example.repeats[rows_ - 1] = last - first;
      example.trace.append(time.substr(0, dots));
      row.remove_prefix(time.size());
    }
    example.trace.append(row) += '\n';
    rows_ += row.find_first_not_of(", ") != std::string_view::npos || !time.empty() ? 1U : 0U;
  }

  /// "30 overheating raised", "2 top(1, 2) = 3"
  void add_result(std::string_view text) {
    const std::string_view time = text.substr(0, text.find(' '));
    const std::string_view rest = base::trim(text.substr(time.size()));
    const std::size_t end = base::contains(rest, " = ") ? rest.find(" = ") : rest.rfind(' ');
    const std::string_view what = end == std::string_view::npos ? "" : rest.substr(end + 1);
    if (!what.starts_with("= ") && !base::is_among(what, "raised|cleared|undefined")) {
      fail(
          "write what should happen as `//> 30 RULE raised`, `//> 40 RULE cleared` or `//> 5 "
          "STREAM = VALUE`");
    }
    current().expected.push_back(
        {seconds(time), std::string(base::trim(rest.substr(0, end))), std::string(what)});
  }

  const lola::Source& source_;
  std::uint64_t line_ = 0;
  std::vector<Example> examples_;
  /// For the next example.
  std::string title_;
  std::vector<std::string> streams_;
  /// Of the present one, the header included.
  std::size_t rows_ = 0;
  std::uint64_t last_line_ = 0;
};

}  // namespace

std::vector<Example> read_examples(const lola::Source& source) {
  return ExampleReader(source).read();
}

std::vector<lola::Area> read_example_areas(const lola::Source& source) {
  // Every line keeps its number.
  std::string geojson;
  for (const auto piece : std::views::split(source.text, '\n')) {
    std::string_view text = base::trim({piece.begin(), piece.end()});
    geojson.append(base::consume(text, "//^ ") ? text : "") += '\n';
  }
  const bool is_geojson = base::trim(geojson).starts_with('{');
  return is_geojson ? parse_geojson(geojson, source.name).areas : std::vector<lola::Area>();
}

}  // namespace app::examples
