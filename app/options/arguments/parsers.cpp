#include "app/options/arguments/parsers.hpp"

#include <array>
#include <charconv>

#include <fmt/core.h>

#include "core/base/period.hpp"
#include "core/base/text.hpp"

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
Parser<Number> within(Number least, Number most) {
  return [=](const std::string& text) {
    if (const auto number = base::parse_number<Number>(text);
        number && *number >= least && *number <= most) {
      return *number;
    }
    const std::string_view kind = std::is_integral_v<Number> ? "a whole number" : "a number";
    throw std::invalid_argument(
        fmt::format("`{}` is not {} from {} to {}", text, kind, least, most));
  };
}

}  // namespace

Parser<double> number_within(double least, double most) {
  return within(least, most);
}

Parser<std::uint64_t> whole_number_within(std::uint64_t least, std::uint64_t most) {
  return within(least, most);
}

base::Time parse_time(const std::string& text) {
  const bool bare = text.find_first_not_of("0123456789.") == std::string::npos;
  // RTLola spells minutes "min"; people at a shell write "5m".
  const std::string unit_end = text.ends_with('m') ? "in" : "";
  if (const auto duration = base::parse_duration(text + (bare ? "s" : unit_end))) {
    return *duration;
  }
  throw std::invalid_argument(
      fmt::format("`{}` is not a duration such as 30s, 20ms or 5min, up to 292 years", text));
}

Parser<base::Time> time_within(base::Time least, base::Time most, const std::string& complaint) {
  return [=](const std::string& text) {
    const base::Time time = parse_time(text);
    return time >= least && time <= most ? time : throw std::invalid_argument(complaint);
  };
}

Parser<std::uint64_t> size_within(Size least, Size most) {
  return [=](const std::string& text) {
    double count = 0;
    std::string_view suffix = std::from_chars(text.data(), text.data() + text.size(), count).ptr;
    suffix.remove_prefix(suffix.starts_with(' ') ? 1 : 0);
    for (const Size& unit : size_units) {
      const double bytes = count * static_cast<double>(unit.bytes);
      if (suffix == unit.text && bytes >= static_cast<double>(least.bytes) &&
          bytes <= static_cast<double>(most.bytes)) {
        return static_cast<std::uint64_t>(bytes);
      }
    }
    throw std::invalid_argument(
        fmt::format("`{}` is not a size from {} to {}", text, least.text, most.text));
  };
}

std::filesystem::path parse_path(const std::string& text) {
  return text.empty() ? throw std::invalid_argument("the path is empty") : text;
}

}  // namespace app
