#include "app/sources/logs/candump/candump_line.hpp"

#include <algorithm>
#include <span>

#include "core/base/text.hpp"

namespace app::traces {
namespace {

constexpr std::uint32_t largest_extended_id = 0x1FFFFFFF;

std::optional<obd::CanId> parse_id(std::string_view digits) {
  const bool extended = digits.size() == 8;
  if (!extended && digits.size() != 3) {
    return std::nullopt;
  }
  const auto bytes = obd::from_hex((extended ? "" : "0") + std::string(digits));
  return bytes ? std::optional(obd::CanId{obd::big_endian(*bytes), extended}) : std::nullopt;
}

std::optional<CandumpLine> with_data(CandumpLine line, obd::CanId id, std::string_view digits) {
  const std::optional<obd::Bytes> bytes = obd::from_hex(digits);
  if (!bytes) {
    return std::nullopt;
  }
  obd::CanFrame frame{.id = id, .size = static_cast<std::uint8_t>(bytes->size())};
  if (bytes->size() <= frame.data.size() && id.value <= largest_extended_id) {
    std::ranges::copy(*bytes, frame.data.begin());
    line.frame = frame;
  }
  return line;
}

std::optional<CandumpLine> from_log(const CandumpLine& line, std::string_view word) {
  const std::size_t hash = word.find('#');
  const std::optional<obd::CanId> id = parse_id(word.substr(0, hash));
  const std::string_view data = word.substr(hash + 1);
  if (!id) {
    return std::nullopt;
  }
  if (data.starts_with('#') || data.starts_with('R') || data.starts_with('r')) {
    return line;
  }
  // "_9" after the data is a length code above eight.
  return with_data(line, *id, data.substr(0, data.find('_')));
}

std::optional<CandumpLine> from_screen(const CandumpLine& line,
                                       std::span<const std::string_view> words) {
  const auto length = std::ranges::find_if(words, [](auto word) { return word.starts_with('['); });
  const auto id = length == words.begin() || length == words.end() ? std::nullopt
                                                                   : parse_id(*std::prev(length));
  if (!id) {
    return std::nullopt;
  }
  const std::span<const std::string_view> data(std::next(length), words.end());
  const bool is_classic = length->size() == 3 && base::is_digit((*length)[1]);
  if (!is_classic || (!data.empty() && data.front() == "remote")) {
    return line;
  }
  const auto size = static_cast<std::size_t>((*length)[1] - '0');
  std::string digits;
  for (const std::string_view byte : data.first(std::min(size, data.size()))) {
    digits += byte;
  }
  return digits.size() == 2 * size ? with_data(line, *id, digits) : std::nullopt;
}

}  // namespace

std::optional<CandumpLine> parse_candump_line(std::string_view line) {
  CandumpLine result;
  line = base::trim(line);
  if (base::consume(line, "(")) {
    const std::size_t close = line.find(')');
    if (close == std::string_view::npos) {
      return std::nullopt;
    }
    result.time = line.substr(0, close);
    line.remove_prefix(close + 1);
  }
  // The first word is the interface.
  const std::vector<std::string_view> words = base::split(line, " \t");
  if (words.size() < 2) {
    return std::nullopt;
  }
  if (words[1].find('#') != std::string_view::npos) {
    return from_log(result, words[1]);
  }
  return from_screen(result, std::span(words).subspan(1));
}

}  // namespace app::traces
