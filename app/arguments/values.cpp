#include "app/arguments/values.hpp"

#include <array>
#include <charconv>
#include <ranges>

#include <fmt/core.h>

#include "core/base/period.hpp"

namespace app {
namespace {

constexpr std::array<Size, 12> size_units{{{1, ""},
                                           {1, "B"},
                                           {1'000, "k"},
                                           {1'000, "kB"},
                                           {1'000, "KB"},
                                           {1'000'000, "M"},
                                           {1'000'000, "MB"},
                                           {1'000'000'000, "G"},
                                           {1'000'000'000, "GB"},
                                           {1U << 10U, "KiB"},
                                           {1U << 20U, "MiB"},
                                           {1U << 30U, "GiB"}}};

template <typename Number>
std::optional<Number> read_within(const Arguments& arguments, const std::string& name, Number least,
                                  Number most) {
  const std::optional<std::string> text = arguments.text(name);
  if (!text) {
    return std::nullopt;
  }
  Number number{};
  const char* end = text->data() + text->size();
  const std::from_chars_result read = std::from_chars(text->data(), end, number);
  const bool within = number >= least && number <= most;
  if (read.ec != std::errc{} || read.ptr != end || !within) {
    const std::string_view kind = std::is_integral_v<Number> ? "a whole number" : "a number";
    arguments.refuse(name, fmt::format("`{}` is not {} from {} to {}", *text, kind, least, most));
  }
  return number;
}

}  // namespace

std::optional<double> read_number(const Arguments& arguments, const std::string& name, double least,
                                  double most) {
  return read_within(arguments, name, least, most);
}

std::optional<std::uint64_t> read_whole_number(const Arguments& arguments, const std::string& name,
                                               std::uint64_t least, std::uint64_t most) {
  return read_within(arguments, name, least, most);
}

std::optional<std::chrono::nanoseconds> read_duration(const Arguments& arguments,
                                                      const std::string& name) {
  const std::optional<std::string> text = arguments.text(name);
  if (!text) {
    return std::nullopt;
  }
  const bool bare = text->find_first_not_of("0123456789.") == std::string::npos;
  // RTLola spells minutes "min"; people at a shell write "5m".
  const std::string unit_end = text->ends_with('m') ? "in" : "";
  const auto duration = base::parse_duration(*text + (bare ? "s" : unit_end));
  if (!duration) {
    arguments.refuse(
        name,
        fmt::format("`{}` is not a duration such as 30s, 20ms or 5min, up to 292 years", *text));
  }
  return duration;
}

std::optional<std::uint64_t> read_size(const Arguments& arguments, const std::string& name,
                                       Size least, Size most) {
  const std::optional<std::string> text = arguments.text(name);
  if (!text) {
    return std::nullopt;
  }
  double count = 0;
  std::string_view suffix = std::from_chars(text->data(), text->data() + text->size(), count).ptr;
  suffix.remove_prefix(suffix.starts_with(' ') ? 1 : 0);
  for (const Size& unit : size_units) {
    const double bytes = count * static_cast<double>(unit.bytes);
    if (suffix == unit.text && bytes >= static_cast<double>(least.bytes) &&
        bytes <= static_cast<double>(most.bytes)) {
      return static_cast<std::uint64_t>(bytes);
    }
  }
  arguments.refuse(name,
                   fmt::format("`{}` is not a size from {} to {}", *text, least.text, most.text));
}

std::optional<std::filesystem::path> read_path(const Arguments& arguments,
                                               const std::string& name) {
  const std::optional<std::string> text = arguments.text(name);
  if (text && text->empty()) {
    arguments.refuse(name, "the path is empty");
  }
  return text;
}

std::vector<std::string> read_list(const Arguments& arguments, const std::string& name) {
  std::vector<std::string> words;
  for (const std::string& list : arguments.texts(name)) {
    for (const auto piece : std::views::split(list, ',')) {
      std::string& word = words.emplace_back(piece.begin(), piece.end());
      word.erase(0, word.find_first_not_of(" \t\n"));
    }
  }
  return words;
}

void require(const Arguments& arguments, std::initializer_list<const char*> names, bool met,
             std::string_view need) {
  for (const char* name : names) {
    if (!met && arguments.has(name) && arguments.text(name) != "false") {
      arguments.refuse(name, fmt::format("needs {}", need));
    }
  }
}

}  // namespace app
