#include "app/sources/logs/table/quick_row.hpp"

#include <array>
#include <bit>
#include <cstring>

#include <fast_float/fast_float.h>

#include "app/sources/logs/cells/cell_reader.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

static_assert(std::endian::native == std::endian::little, "digits are loaded eight at a time");
static_assert(LineReader::padding >= sizeof(std::uint64_t));

/// Any number of this many digits fits 63 bits.
constexpr unsigned most_digits = 18;
/// Any number of this many digits is exactly a double, so one division rounds it correctly.
constexpr unsigned exact_digits = 15;
constexpr unsigned nanosecond_digits = 9;

template <class Number>
constexpr auto powers_of_ten = [] {
  std::array<Number, most_digits + 1> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) {
    powers[i] = powers[i - 1] * 10;
  }
  return powers;
}();

struct Digits {
  /// Meaningless beyond `most_digits`.
  std::uint64_t value = 0;
  unsigned count = 0;
};

/// Eight characters, the first in the lowest byte. Working on all at once needs no branch on a
/// number's length, whose mispredictions would cost more than the arithmetic.
struct Word {
  explicit Word(const char* at) {
    std::memcpy(&bytes, at, sizeof bytes);
    bytes ^= 0x3030303030303030U;
    // A carry spoils only the bytes after one that is beyond ASCII, and so ends any number.
    others = ((bytes + 0x7676767676767676U) | bytes) & 0x8080808080808080U;
  }

  /// A digit's byte holds its value.
  std::uint64_t bytes = 0;
  /// The top bit of each byte that is no digit.
  std::uint64_t others = 0;
};

/// The position of the first marked byte, or 8.
inline unsigned first_of(std::uint64_t marks) {
  return static_cast<unsigned>(std::countr_zero(marks)) / 8;
}

/// The number in the first 1 to 8 bytes. Neighbours merge into pairs, fours and eights.
inline std::uint64_t value_of(std::uint64_t bytes, unsigned count) {
  bytes <<= 64 - 8 * count;
  bytes = (bytes * (10 * 0x100 + 1)) >> 8U & 0x00FF00FF00FF00FFU;
  bytes = (bytes * (100 * 0x10000 + 1)) >> 16U & 0x0000FFFF0000FFFFU;
  return (bytes * (10000 * 0x100000000U + 1)) >> 32U;
}

inline Digits take_eight(const char*& at) {
  const Word word(at);
  const unsigned count = first_of(word.others);
  at += count;
  return {count == 0 ? 0 : value_of(word.bytes, count), count};
}

inline Digits take_run(const char*& at) {
  Digits run = take_eight(at);
  for (Digits more = run; more.count == 8;) {
    more = take_eight(at);
    run = {run.value * powers_of_ten<std::uint64_t>[more.count] + more.value,
           run.count + more.count};
  }
  return run;
}

inline Digits take_decimals(const char*& at) {
  return *at == '.' ? take_run(++at) : Digits{};
}

// Each reader returns where the cell's text ends, or null to decline.

const char* read_long_real(const char* at, double sign, SignalId id, Samples& samples) {
  const char* begin = at;
  const Digits whole = take_run(at);
  const Digits decimals = take_decimals(at);
  if (whole.count == 0 || whole.count > exact_digits) {
    return nullptr;
  }
  double value = 0;
  if (whole.count + decimals.count > exact_digits) {
    fast_float::from_chars(begin, at, value);
  } else {
    const auto digits = static_cast<std::int64_t>(
        whole.value * powers_of_ten<std::uint64_t>[decimals.count] + decimals.value);
    value = static_cast<double>(digits) / powers_of_ten<double>[decimals.count];
  }
  samples.set_real(id, sign * value);
  return at;
}

/// `at` is a digit. Most readings fit one word, with their point and the separator after them.
[[gnu::always_inline]] inline const char* read_real(const char* at, double sign, SignalId id,
                                                    Samples& samples) {
  const Word word(at);
  const std::uint64_t later_others = word.others & (word.others - 1);
  if (word.others == 0 || later_others == 0) {
    return read_long_real(at, sign, id, samples);
  }
  const unsigned whole_digits = first_of(word.others);
  if (at[whole_digits] != '.') {
    samples.set_real(id, sign * static_cast<std::int32_t>(value_of(word.bytes, whole_digits)));
    return at + whole_digits;
  }
  // The whole digits move up by a byte, over the point.
  const std::uint64_t through_point = word.others ^ (word.others - 1);
  const std::uint64_t joined = (word.bytes << 8U & through_point) | (word.bytes & ~through_point);
  const unsigned length = first_of(later_others);
  samples.set_real(id, sign * static_cast<std::int32_t>(value_of(joined, length)) /
                           powers_of_ten<double>[length - whole_digits - 1]);
  return at + length;
}

inline const char* read_time(const char* at, Samples& samples) {
  const Digits whole = take_run(at);
  const Digits decimals = take_decimals(at);
  constexpr auto most_seconds = std::chrono::floor<std::chrono::seconds>(max_stamp).count();
  if (whole.count == 0 || whole.count > most_digits || whole.value >= most_seconds ||
      decimals.count > most_digits) {
    return nullptr;
  }
  const auto& powers = powers_of_ten<std::uint64_t>;
  const std::uint64_t fraction = decimals.count <= nanosecond_digits
                                     ? decimals.value * powers[nanosecond_digits - decimals.count]
                                     : decimals.value / powers[decimals.count - nanosecond_digits];
  samples.time = Time(whole.value * powers[nanosecond_digits] + fraction);
  return at;
}

inline const char* read_whole(const char* at, bool is_signed, SignalId id, Samples& samples) {
  const bool negative = is_signed && *at == '-';
  at += negative ? 1 : 0;
  const Digits whole = take_run(at);
  if (whole.count == 0 || whole.count > most_digits) {
    return nullptr;
  }
  const auto value = static_cast<std::int64_t>(whole.value);
  if (is_signed) {
    samples.set_int(id, negative ? -value : value);
  } else {
    samples.set_uint(id, whole.value);
  }
  return at;
}

inline const char* read_truth(const char* at, SignalId id, Samples& samples) {
  const bool is_true = std::memcmp(at, "true", 4) == 0;
  const bool is_false = std::memcmp(at, "false", 5) == 0;
  if (is_true == is_false) {
    return nullptr;
  }
  samples.set_bool(id, is_true);
  return at + (is_true ? 4 : 5);
}

}  // namespace

std::optional<QuickRow> QuickRow::plan(std::span<const Feeds> columns,
                                       std::span<const Content> contents, std::size_t time_column,
                                       char separator) {
  QuickRow row;
  row.separator_ = separator;
  row.steps_.resize(columns.size());
  row.steps_[time_column].action = Action::time;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    row.steps_[column].content = contents[column];
    for (const Feed& feed : columns[column]) {
      Step& step = row.steps_[column];
      const lola::TypeKind kind = feed.type().kind;
      if (step.action != Action::skip || feed.convert != obd::Conversion{} ||
          kind == lola::TypeKind::bytes || kind == lola::TypeKind::tuple) {
        return std::nullopt;
      }
      step = {Action::real, contents[column], feed.id};
      if (feed.wanted->is_unsigned && feed.signal() != nullptr) {
        step.action = Action::unsigned_real;
      } else if (kind == lola::TypeKind::boolean) {
        step.action = Action::truth;
      } else if (kind == lola::TypeKind::signed_integer) {
        step.action = Action::signed_whole;
      } else if (kind == lola::TypeKind::unsigned_integer) {
        step.action = Action::unsigned_whole;
      } else if (kind == lola::TypeKind::string) {
        step.action = Action::text;
      }
    }
  }
  return row;
}

const char* QuickRow::find_cell_end(const char* at, const char* end) const {
  while (at != end && *at != separator_ && *at != '"') {
    ++at;
  }
  return at;
}

inline const char* QuickRow::read_cell(Step step, const char* at, const char* end, Samples& samples,
                                       Content& content) const {
  if (step.action <= Action::unsigned_real && base::is_digit(*at)) {
    content = content | step.content;
    return read_real(at, 1, step.id, samples);
  }
  if (step.action == Action::time) {
    return read_time(at, samples);
  }
  if (*at == '#') {
    return at + 1;
  }
  if (*at == separator_ || at == end) {
    return at;
  }
  if (step.action == Action::skip) {
    const std::string_view text(at, find_cell_end(at, end));
    if ((content | step.content) != content && !is_placeholder(base::trim(text))) {
      content = content | step.content;
    }
    return at + text.size();
  }

  content = content | step.content;
  if (step.action == Action::real) {
    return *at == '-' && base::is_digit(at[1]) ? read_real(at + 1, -1, step.id, samples) : nullptr;
  }
  if (step.action == Action::signed_whole || step.action == Action::unsigned_whole) {
    return read_whole(at, step.action == Action::signed_whole, step.id, samples);
  }
  if (step.action == Action::truth) {
    return read_truth(at, step.id, samples);
  }
  const std::string_view text(at, find_cell_end(at, end));
  if (step.action != Action::text || base::trim(text).size() != text.size()) {
    return nullptr;
  }
  samples.set_text(step.id, text);
  return at + text.size();
}

bool QuickRow::read(std::string_view line, Samples& samples) const {
  const char* at = line.data();
  const char* end = at + line.size();
  const Step* last = &steps_.back();
  const char separator = separator_;
  Content content = samples.content;
  for (const Step* step = steps_.data();; ++step, ++at) {
    at = read_cell(*step, at, end, samples, content);
    if (step == last) {
      samples.content = content;
      return at == end;
    }
    if (at == nullptr || *at != separator) {
      return false;
    }
  }
}

}  // namespace app::traces
