#include "obd/signals/signal.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace obd {
namespace {

constexpr std::uint8_t mask_of(unsigned bit) {
  return static_cast<std::uint8_t>(0x80U >> (bit % 8));
}

bool read_bit(std::span<const std::uint8_t> data, unsigned bit) {
  return (data[bit / 8] & mask_of(bit)) != 0;
}

void write_bit(std::span<std::uint8_t> data, unsigned bit, bool set) {
  const unsigned others = data[bit / 8] & ~unsigned{mask_of(bit)};
  data[bit / 8] = static_cast<std::uint8_t>(set ? others | mask_of(bit) : others);
}

std::int64_t raw_values(const Field& field) {
  return std::int64_t{1} << field.bits;
}

std::int64_t least_raw(const Field& field) {
  return field.is_signed ? -raw_values(field) / 2 : 0;
}

std::int64_t most_raw(const Field& field) {
  return least_raw(field) + raw_values(field) - 1;
}

std::uint32_t bits_of(const Field& field, std::int64_t raw) {
  return static_cast<std::uint32_t>(raw & (raw_values(field) - 1));
}

/// Where a bit of the field lies in the data, counting from its most significant.
unsigned place_of(const Field& field, unsigned index) {
  const unsigned bit = field.first_bit + index;
  const unsigned first_byte = field.first_bit / 8;
  const unsigned last_byte = first_byte + (field.bits - 1) / 8;
  if (!field.little_endian || bit / 8 > last_byte) {
    return bit;
  }
  return (first_byte + last_byte - bit / 8) * 8 + bit % 8;
}

std::uint32_t read_field(const Field& field, std::span<const std::uint8_t> data) {
  std::uint32_t bits = 0;
  for (unsigned index = 0; index < field.bits; ++index) {
    bits = (bits << 1U) | (read_bit(data, place_of(field, index)) ? 1U : 0U);
  }
  return bits;
}

void write_field(const Field& field, std::uint32_t bits, std::span<std::uint8_t> data) {
  for (unsigned index = 0; index < field.bits; ++index) {
    write_bit(data, place_of(field, index), ((bits >> (field.bits - 1 - index)) & 1U) != 0);
  }
}

double value_of(const Field& field, std::int64_t raw) {
  // One rounding, so that 608 / 10 - 40 is the number that 20.8 spells.
  return (static_cast<double>(raw) * field.multiply + field.offset * field.divide) / field.divide;
}

/// In the signal's unit; zero if the ECU keeps the standard's.
double maximum_of(Range range, const Scaling& scaling) {
  switch (range) {
    case Range::lambda:
      return scaling.maxima[0];
    case Range::o2_voltage:
      return scaling.maxima[1];
    case Range::o2_current:
      return scaling.maxima[2];
    case Range::intake_pressure:
      return scaling.maxima[3] * 10.0;
    case Range::maf:
      return scaling.maf_maximum * 10.0;
    case Range::fixed:
      break;
  }
  return 0;
}

Field scaled_field(const Signal& signal, const Scaling& scaling) {
  Field field = signal.field;
  const double maximum = maximum_of(signal.range, scaling);
  if (maximum == 0) {
    return field;
  }
  field.multiply = maximum;
  if (signal.range == Range::o2_current) {
    // A current spans both signs, with zero at 0x8000.
    field.divide = static_cast<double>(raw_values(field)) / 2;
    field.offset = -maximum;
  } else {
    field.divide = static_cast<double>(most_raw(field));
  }
  return field;
}

/// Zero if the car has none.
double second_sensor(const Signal& first, std::span<const std::uint8_t> data) {
  Field field = first.field;
  field.first_bit += field.bits;
  const bool fitted =
      data.size() * 8 >= field.first_bit + field.bits && read_bit(data, *first.support_bit - 1);
  return fitted ? value_of(field, read_field(field, data)) : 0;
}

std::optional<double> within_bounds(const Signal& signal, double value) {
  const double converted = signal.conversion(value);
  const bool is_value = signal.bounds.contain(value) && signal.plausible.contain(converted);
  return is_value ? std::optional(converted) : std::nullopt;
}

std::optional<double> decode_parts(const Signal& signal, std::span<const std::uint8_t> data) {
  std::vector<double> values;
  for (const Signal& part : signal.parts) {
    if (const std::optional<double> value = decode(part, data)) {
      values.push_back(*value);
    }
  }
  return compute(signal, values);
}

Limits limits_of_field(const Signal& signal, const Field& field) {
  if (!signal.has_field()) {
    constexpr double widest_field = 4'294'967'295;
    return {.least = -widest_field, .most = widest_field};
  }
  if (!signal.choices.empty()) {
    const auto [first, last] = std::ranges::minmax(signal.choices, {}, &Choice::value);
    return {.least = first.value, .most = last.value, .resolution = 1};
  }
  const double first = value_of(field, least_raw(field));
  const double last = value_of(field, most_raw(field));
  return {.least = std::min(first, last),
          .most = std::max(first, last),
          .resolution = std::abs(field.multiply / field.divide)};
}

}  // namespace

void Scaling::learn(Pid pid, std::span<const std::uint8_t> data) {
  if (pid == maxima_pid && data.size() >= maxima.size()) {
    std::ranges::copy(data.first(maxima.size()), maxima.begin());
  } else if (pid == maf_maximum_pid && !data.empty()) {
    maf_maximum = data.front();
  }
}

std::vector<const Signal*> Signal::ways_to_read() const {
  std::vector<const Signal*> ways{this};
  for (const Signal& equivalent : equivalents) {
    ways.push_back(&equivalent);
  }
  return ways;
}

std::string origin_label(const Signal& signal) {
  if (const auto* pushed = std::get_if<PushedValue>(&signal.origin)) {
    return pushed->source;
  }
  if (const DiagnosticRead* read = signal.read()) {
    return to_string(read->pid);
  }
  if (signal.is<Computed>() || signal.is<NoRead>()) {
    return signal.is<Computed>() ? "parts" : "common";
  }
  return signal.is<AdapterVoltage>() ? "ATRV" : "host";
}

std::size_t bytes_needed(const Signal& signal) {
  if (!signal.parts.empty()) {
    return bytes_needed(std::ranges::max(signal.parts, {}, bytes_needed));
  }
  const unsigned last_bit = signal.field.first_bit + signal.field.bits - 1;
  return std::max(last_bit, signal.support_bit.value_or(0)) / 8 + 1;
}

bool is_present(const Signal& signal, std::span<const std::uint8_t> data) {
  return data.size() >= bytes_needed(signal) &&
         (!signal.support_bit || read_bit(data, *signal.support_bit));
}

std::optional<double> decode(const Signal& signal, std::span<const std::uint8_t> data,
                             const Scaling& scaling) {
  if (!is_present(signal, data)) {
    return std::nullopt;
  }
  if (!signal.parts.empty()) {
    return decode_parts(signal, data);
  }
  const Field field = scaled_field(signal, scaling);
  const std::uint32_t bits = read_field(field, data);
  if (bits == signal.sentinel) {
    return std::nullopt;
  }
  if (!signal.choices.empty()) {
    const auto choice = std::ranges::find(signal.choices, bits, &Choice::raw);
    return choice == signal.choices.end() ? std::nullopt : within_bounds(signal, choice->value);
  }
  const std::int64_t raw = bits;
  if (signal.adds_second_sensor) {
    return value_of(field, raw) + second_sensor(signal, data);
  }
  return within_bounds(signal,
                       value_of(field, raw > most_raw(field) ? raw - raw_values(field) : raw));
}

std::optional<double> compute(const Signal& signal, std::span<const double> values) {
  if (!signal.is_extreme()) {
    const auto value =
        values.size() == signal.parts.size() ? signal.formula.evaluate(values) : std::nullopt;
    return value ? within_bounds(signal, *value) : std::nullopt;
  }
  if (values.empty()) {
    return std::nullopt;
  }
  const auto [least, most] = std::ranges::minmax(values);
  const Computed::Kind kind = std::get<Computed>(signal.origin).kind;
  if (kind == Computed::Kind::spread) {
    // So that 3.9 - 3.7 is the number that 0.2 spells.
    return within_bounds(signal, std::round((most - least) * 1e9) / 1e9);
  }
  return within_bounds(signal, kind == Computed::Kind::least ? least : most);
}

std::string_view label_of(const Signal& signal, double value) {
  const auto choice = std::ranges::find(signal.choices, value, &Choice::value);
  return choice == signal.choices.end() ? std::string_view() : choice->label;
}

void encode(const Signal& signal, double value, std::span<std::uint8_t> data,
            const Scaling& scaling) {
  assert(data.size() >= bytes_needed(signal) && !std::isnan(value));
  const Field field = scaled_field(signal, scaling);
  if (!signal.choices.empty()) {
    const auto distance = [&](const Choice& choice) {
      return std::abs(choice.value - value);
    };
    write_field(field, std::ranges::min(signal.choices, {}, distance).raw, data);
    return;
  }
  const double exact = (value - field.offset) * field.divide / field.multiply;
  std::int64_t raw = std::llround(std::clamp(exact, static_cast<double>(least_raw(field)),
                                             static_cast<double>(most_raw(field))));
  if (bits_of(field, raw) == signal.sentinel) {
    raw += raw == most_raw(field) ? -1 : 1;
  }
  write_field(field, bits_of(field, raw), data);
  if (signal.support_bit) {
    write_bit(data, *signal.support_bit, true);
  }
}

void encode_no_value(const Signal& signal, std::span<std::uint8_t> data) {
  if (signal.sentinel && data.size() >= bytes_needed(signal)) {
    write_field(signal.field, *signal.sentinel, data);
  }
}

Limits limits(const Signal& signal, const Scaling& scaling) {
  const Limits held = limits_of_field(signal, scaled_field(signal, scaling));
  return {.least = std::max(held.least, signal.bounds.least),
          .most = std::min(held.most, signal.bounds.most),
          .resolution = held.resolution};
}

}  // namespace obd
