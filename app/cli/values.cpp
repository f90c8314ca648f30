#include "app/cli/values.hpp"

#include <charconv>

#include <fmt/core.h>

#include "core/lola/syntax/period.hpp"

namespace app::cli {
namespace {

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
  const auto duration = lola::parse_duration(*text + (bare ? "s" : unit_end));
  if (!duration) {
    arguments.refuse(name, fmt::format("`{}` is not a duration such as 30s, 20ms or 5min", *text));
  }
  return duration;
}

}  // namespace app::cli
