#include "app/traces/quick_row.hpp"

#include <array>
#include <bit>
#include <cstring>

#include <fast_float/fast_float.h>

#include "app/traces/words.hpp"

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

/// Takes up to eight digits without a branch, whose mispredictions would cost more than the sums.
inline Digits take_eight(const char*& at) {
  std::uint64_t word = 0;
  std::memcpy(&word, at, sizeof word);
  word ^= 0x3030303030303030U;
  // A digit's byte is now 0 to 9; any other gets its top bit set. Carries only reach later bytes.
  const std::uint64_t others = ((word + 0x7676767676767676U) | word) & 0x8080808080808080U;
  const auto count = static_cast<unsigned>(std::countr_zero(others)) / 8;
  at += count;
  // Two shifts, as one by 64 is undefined. Then neighbours merge into pairs, fours and eights.
  word = word << (32 - 4 * count) << (32 - 4 * count);
  word = (word * (10 * 0x100 + 1)) >> 8U & 0x00FF00FF00FF00FFU;
  word = (word * (100 * 0x10000 + 1)) >> 16U & 0x0000FFFF0000FFFFU;
  return {(word * (10000 * 0x100000000U + 1)) >> 32U, count};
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

inline bool take_minus(const char*& at) {
  const bool negative = *at == '-';
  at += negative ? 1 : 0;
  return negative;
}

inline Digits take_decimals(const char*& at) {
  return *at == '.' ? take_run(++at) : Digits{};
}

// Each reader returns where the cell's text ends, or null to decline.

inline const char* read_real(const char* at, lola::InputId input, lola::Event& event) {
  const char* begin = at;
  const bool negative = take_minus(at);
  const Digits whole = take_run(at);
  const Digits decimals = take_decimals(at);
  if (whole.count == 0 || whole.count > exact_digits) {
    return nullptr;
  }
  double value = 0;
  if (whole.count + decimals.count <= exact_digits) {
    const auto digits = static_cast<std::int64_t>(
        whole.value * powers_of_ten<std::uint64_t>[decimals.count] + decimals.value);
    constexpr std::array<double, 2> signs{1, -1};
    value = static_cast<double>(digits) / powers_of_ten<double>[decimals.count] *
            signs[negative ? 1 : 0];
  } else {
    fast_float::from_chars(begin, at, value);
  }
  event.set_real(input, value);
  return at;
}

inline const char* read_time(const char* at, lola::Event& event) {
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
  event.time = Time(whole.value * powers[nanosecond_digits] + fraction);
  return at;
}

inline const char* read_whole(const char* at, bool is_signed, lola::InputId input,
                              lola::Event& event) {
  const bool negative = is_signed && take_minus(at);
  const Digits whole = take_run(at);
  if (whole.count == 0 || whole.count > most_digits) {
    return nullptr;
  }
  const auto value = static_cast<std::int64_t>(whole.value);
  if (is_signed) {
    event.set_int(input, negative ? -value : value);
  } else {
    event.set_uint(input, whole.value);
  }
  return at;
}

inline const char* read_truth(const char* at, lola::InputId input, lola::Event& event) {
  const bool is_true = std::memcmp(at, "true", 4) == 0;
  const bool is_false = std::memcmp(at, "false", 5) == 0;
  if (is_true == is_false) {
    return nullptr;
  }
  event.set_bool(input, is_true);
  return at + (is_true ? 4 : 5);
}

}  // namespace

std::optional<QuickRow> QuickRow::plan(std::span<const Feeds> columns, std::size_t time_column,
                                       char separator) {
  QuickRow row;
  row.separator_ = separator;
  row.steps_.resize(columns.size());
  row.steps_[time_column].action = Action::time;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    for (const Feed& feed : columns[column]) {
      Step& step = row.steps_[column];
      const lola::TypeKind kind = feed.type->kind;
      if (step.action != Action::skip || feed.convert != obd::Conversion{} ||
          kind == lola::TypeKind::bytes || kind == lola::TypeKind::tuple) {
        return std::nullopt;
      }
      step = {Action::real, feed.input};
      if (kind == lola::TypeKind::boolean) {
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

inline const char* QuickRow::read_cell(Step step, const char* at, const char* end,
                                       lola::Event& event) const {
  if (step.action == Action::time) {
    return read_time(at, event);
  }
  if (*at == '#') {
    return at + 1;
  }
  if (*at == separator_ || at == end) {
    return at;
  }
  if (step.action == Action::real) {
    return read_real(at, step.input, event);
  }
  if (step.action == Action::signed_whole || step.action == Action::unsigned_whole) {
    return read_whole(at, step.action == Action::signed_whole, step.input, event);
  }
  if (step.action == Action::truth) {
    return read_truth(at, step.input, event);
  }
  const std::string_view text(at, find_cell_end(at, end));
  if (step.action == Action::text) {
    if (trim(text).size() != text.size()) {
      return nullptr;
    }
    event.set_text(step.input, text);
  }
  return at + text.size();
}

bool QuickRow::read(std::string_view line, lola::Event& event) const {
  const char* at = line.data();
  const char* end = at + line.size();
  const Step* last = &steps_.back();
  for (const Step* step = steps_.data();; ++step, ++at) {
    at = read_cell(*step, at, end, event);
    if (step == last) {
      return at == end;
    }
    if (at == nullptr || *at != separator_) {
      return false;
    }
  }
}

}  // namespace app::traces
