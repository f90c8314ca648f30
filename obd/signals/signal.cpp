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

std::uint32_t read_field(const Field& field, std::span<const std::uint8_t> data) {
  std::uint32_t bits = 0;
  for (unsigned index = 0; index < field.bits; ++index) {
    bits = (bits << 1U) | (read_bit(data, field.first_bit + index) ? 1U : 0U);
  }
  return bits;
}

void write_field(const Field& field, std::uint32_t bits, std::span<std::uint8_t> data) {
  for (unsigned index = 0; index < field.bits; ++index) {
    write_bit(data, field.first_bit + index, ((bits >> (field.bits - 1 - index)) & 1U) != 0);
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
  return signal.is<AdapterVoltage>() ? "ATRV" : "host";
}

std::size_t bytes_needed(const Signal& signal) {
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
  const Field field = scaled_field(signal, scaling);
  const std::uint32_t bits = read_field(field, data);
  if (bits == signal.sentinel) {
    return std::nullopt;
  }
  const std::int64_t raw = bits;
  if (signal.adds_second_sensor) {
    return value_of(field, raw) + second_sensor(signal, data);
  }
  return value_of(field, raw > most_raw(field) ? raw - raw_values(field) : raw);
}

void encode(const Signal& signal, double value, std::span<std::uint8_t> data,
            const Scaling& scaling) {
  assert(data.size() >= bytes_needed(signal) && !std::isnan(value));
  const Field field = scaled_field(signal, scaling);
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
  const Field field = scaled_field(signal, scaling);
  const double first = value_of(field, least_raw(field));
  const double last = value_of(field, most_raw(field));
  return {.least = std::min(first, last),
          .most = std::max(first, last),
          .resolution = std::abs(field.multiply / field.divide)};
}

}  // namespace obd
