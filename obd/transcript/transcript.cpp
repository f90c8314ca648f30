#include "obd/transcript/transcript.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "core/base/text.hpp"

namespace obd {
namespace {

/// Far longer than any scan.
constexpr double latest_seconds = 86'400;

std::string escaped(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) {
    if (byte == '\r' || byte == '\n') {
      text += byte == '\r' ? "\\r" : "\\n";
    } else if (byte < ' ' || byte > '~' || byte == '\\') {
      text += "\\x" + to_hex(static_cast<std::uint8_t>(byte), 2);
    } else {
      text += byte;
    }
  }
  return text;
}

/// Its escapes must have been checked.
std::string unescaped(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    if (base::consume(text, "\\r")) {
      bytes += '\r';
    } else if (base::consume(text, "\\n")) {
      bytes += '\n';
    } else if (base::consume(text, "\\x")) {
      bytes += static_cast<char>(*hex_number(text.substr(0, 2)));
      text.remove_prefix(2);
    } else {
      bytes += text.front();
      text.remove_prefix(1);
    }
  }
  return bytes;
}

void check_escapes(std::string_view text) {
  for (auto at = text.find('\\'); at != std::string_view::npos; at = text.find('\\', at + 1)) {
    const std::string_view rest = text.substr(at + 1);
    const bool is_byte = rest.size() >= 3 && rest[0] == 'x' && hex_number(rest.substr(1, 2));
    if (!is_byte && !rest.starts_with('r') && !rest.starts_with('n')) {
      throw std::invalid_argument("a backslash must be followed by r, n, or x and two hex digits");
    }
  }
}

WireEntry parse_entry(std::string_view line) {
  const std::size_t space = std::min(line.find(' '), line.size());
  const auto seconds = base::parse_number<double>(line.substr(0, space));
  const bool is_time = seconds && *seconds >= 0 && *seconds <= latest_seconds;
  if (!is_time) {
    throw std::invalid_argument("a line must start with #, or with seconds from 0 to 86400");
  }
  line.remove_prefix(space);
  if (line.size() < 2 || !base::contains("><=!", line[1]) || (line.size() > 2 && line[2] != ' ')) {
    throw std::invalid_argument("the time must be followed by >, <, = or !");
  }
  const std::string_view text = line.substr(std::min<std::size_t>(3, line.size()));
  check_escapes(text);
  WireEntry entry{
      std::chrono::round<std::chrono::microseconds>(std::chrono::duration<double>(*seconds)),
      static_cast<WireEntry::Kind>(line[1]), unescaped(text)};
  if (entry.kind == WireEntry::Kind::frame && !frame_of(entry)) {
    throw std::invalid_argument("a frame must be written as in 7E8#03410D32");
  }
  return entry;
}

}  // namespace

std::string in_seconds(Time time) {
  const auto micros = std::chrono::floor<std::chrono::microseconds>(time).count();
  return fmt::format("{}.{:06}", micros / 1'000'000, micros % 1'000'000);
}

std::string to_line(const WireEntry& entry) {
  return fmt::format("{} {} {}\n", in_seconds(entry.time), static_cast<char>(entry.kind),
                     escaped(entry.bytes));
}

Transcript parse_report(std::string_view text) {
  Transcript transcript;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    try {
      if (number == 1 && base::trim(line) != report_heading) {
        throw std::invalid_argument(fmt::format("this release reads only `{}`", report_heading));
      }
      if (!line.starts_with('#') && !base::trim(line).empty()) {
        transcript.push_back(parse_entry(line));
      }
      if (transcript.size() > 1 && transcript.back().time < transcript.end()[-2].time) {
        throw std::invalid_argument("the time goes back");
      }
    } catch (const std::invalid_argument& fault) {
      throw ReportError(fmt::format("{}: {}", number, fault.what()));
    }
  }
  return transcript;
}

std::optional<CanFrame> frame_of(const WireEntry& entry) {
  const std::string_view text = entry.bytes;
  const std::size_t mark = text.find('#');
  if (entry.kind != WireEntry::Kind::frame || (mark != 3 && mark != 8)) {
    return std::nullopt;
  }
  const auto id = hex_number(text.substr(0, mark));
  const auto data = from_hex(text.substr(mark + 1));
  CanFrame frame;
  if (!id || !data || data->size() > frame.data.size()) {
    return std::nullopt;
  }
  frame.id = {.value = *id, .extended = mark == 8};
  frame.size = static_cast<std::uint8_t>(data->size());
  std::ranges::copy(*data, frame.data.begin());
  return frame;
}

}  // namespace obd
