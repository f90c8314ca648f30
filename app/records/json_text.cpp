#include "app/records/json_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <iterator>

#include <fmt/format.h>

#include "core/base/utf8.hpp"

namespace app::json {
namespace {

/// Printable ASCII that needs no escape.
constexpr auto is_plain = [](char letter) {
  return letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
};

/// Appends the first character of `text`, and returns how many bytes it had.
std::size_t append_character(std::string& out, std::string_view text) {
  const auto byte = static_cast<unsigned char>(text.front());
  if (byte >= 0x80) {
    const std::size_t length = base::utf8::first_character(text).size;
    out += length == 0 ? "\uFFFD" : text.substr(0, length);
    return length == 0 ? 1 : length;
  }
  if (byte < 0x20 || byte == 0x7F) {
    fmt::format_to(std::back_inserter(out), "\\u{:04x}", byte);
    return 1;
  }
  if (byte == '"' || byte == '\\') {
    out += '\\';
  }
  out += text.front();
  return 1;
}

template <typename Number>
std::string_view append_digits(std::string& out, Number number) {
  std::array<char, 32> digits{};
  char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  const std::size_t start = out.size();
  out.append(digits.data(), static_cast<std::size_t>(end - digits.data()));
  return std::string_view(out).substr(start);
}

struct ValueWriter {
  std::string& out;

  void operator()(std::monostate) const { out += "null"; }
  void operator()(bool truth) const { out += truth ? "true" : "false"; }
  void operator()(std::int64_t number) const { append_digits(out, number); }
  void operator()(std::uint64_t number) const { append_digits(out, number); }
  void operator()(double number) const { append_float(out, number); }
  void operator()(const std::string& text) const { append_string(out, text); }
  void operator()(const std::vector<Value>& tuple) const {
    out += '[';
    for (const Value& element : tuple) {
      out += &element == tuple.data() ? "" : ",";
      append_value(out, element);
    }
    out += ']';
  }
};

}  // namespace

void append_string(std::string& out, std::string_view text) {
  out += '"';
  while (!text.empty()) {
    const auto plain =
        static_cast<std::size_t>(std::ranges::find_if_not(text, is_plain) - text.begin());
    out.append(text.substr(0, plain));
    text.remove_prefix(plain);
    if (!text.empty()) {
      text.remove_prefix(append_character(out, text));
    }
  }
  out += '"';
}

std::string quoted(std::string_view text) {
  std::string out;
  append_string(out, text);
  return out;
}

void append_count(std::string& out, std::uint64_t count) {
  append_digits(out, count);
}

void append_float(std::string& out, double number) {
  if (std::isnan(number)) {
    out += "null";
  } else if (std::isinf(number)) {
    out += number > 0 ? R"("inf")" : R"("-inf")";
  } else if (append_digits(out, number).find_first_of(".e") == std::string_view::npos) {
    out += ".0";
  }
}

void append_seconds(std::string& out, Time time) {
  constexpr std::int64_t billion = 1'000'000'000;
  if (time < Time::zero()) {
    out += '-';
    time = -time;
  }
  append_digits(out, time.count() / billion);
  // Adding a billion pads the fraction to nine digits; its leading 1 becomes the point.
  std::array<char, 10> fraction{};
  std::to_chars(fraction.data(), fraction.data() + fraction.size(),
                billion + time.count() % billion);
  fraction[0] = '.';
  std::size_t length = fraction.size();
  while (length > 2 && fraction[length - 1] == '0') {
    --length;
  }
  out.append(fraction.data(), length);
}

void append_wall_time(std::string& out, WallTime time) {
  const auto midnight = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(midnight);
  const std::chrono::hh_mm_ss clock(time - midnight);
  fmt::format_to(std::back_inserter(out), R"("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z")",
                 static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                 static_cast<unsigned>(date.day()), clock.hours().count(), clock.minutes().count(),
                 clock.seconds().count(), clock.subseconds().count());
}

void append_value(std::string& out, const Value& value) {
  std::visit(ValueWriter{out}, value.data);
}

}  // namespace app::json
