#include "obd/protocol/services/vin.hpp"

#include <algorithm>
#include <map>
#include <ranges>

#include "core/base/text.hpp"

namespace obd {
namespace {

constexpr std::size_t vin_length = 17;
constexpr std::size_t shortest_chassis_number = 6;

/// 49 02 and a count or part number, or 62 F8 02.
constexpr std::size_t prefix_bytes = 3;
/// The buses older than CAN bring five numbered parts, the first filled up with zeros.
constexpr std::size_t part_bytes = 4;
constexpr std::size_t part_count = 5;

using Parts = std::map<std::uint8_t, ByteView>;

/// Zeros, on some cars the count of items once more, and what fills up a short number.
bool is_blank(char character) {
  return character == 0 || character == 1 || character == ' ' || character == '\xFF';
}

bool is_alphanumeric(char character) {
  return base::is_digit(character) || (character >= 'A' && character <= 'Z') ||
         (character >= 'a' && character <= 'z');
}

/// Nothing if a part has been lost, which would leave a false number.
std::optional<std::string> join(const Parts& parts) {
  std::string text;
  for (const auto& [number, part] : parts) {
    text.append(part.begin(), part.end());
  }
  const bool is_one_message = parts.size() == 1 && text.size() > part_bytes;
  const bool has_all_parts = parts.size() == part_count && text.size() >= vin_length;
  return is_one_message || has_all_parts ? std::optional(text) : std::nullopt;
}

std::string as_number(std::string text) {
  std::string packed;
  std::ranges::remove_copy_if(text, std::back_inserter(packed), is_blank);
  if (packed.size() == vin_length && std::ranges::all_of(packed, is_alphanumeric)) {
    return {packed.begin(), packed.end()};
  }
  // Cars made for Japan have a shorter chassis number, such as SE3P-123456.
  text.erase(std::ranges::find_if_not(text | std::views::reverse, is_blank).base(), text.end());
  text.erase(text.begin(), std::ranges::find_if_not(text, is_blank));
  const auto fits = [](char character) {
    return is_alphanumeric(character) || base::contains("-* ", character);
  };
  const bool is_placeholder = text.empty() || text.find_first_not_of(text[0]) == std::string::npos;
  const bool is_number = text.size() >= shortest_chassis_number && text.size() <= vin_length &&
                         std::ranges::all_of(text, fits) && !is_placeholder;
  return is_number ? text : "";
}

}  // namespace

Bytes vin_request(Dialect dialect) {
  if (dialect == Dialect::j1979_2) {
    return {service::data_by_identifier, 0xF8, 0x02};
  }
  return {service::vehicle_information, 0x02};
}

std::optional<std::string> find_vin(Dialect dialect, const Reply& reply) {
  std::map<Ecu, Parts> by_ecu;
  const Bytes request = vin_request(dialect);
  for (const Message& message : reply.messages) {
    const ByteView bytes = message.bytes;
    if (answers(request, bytes) && bytes.size() > prefix_bytes) {
      const bool lacks_count = is_alphanumeric(static_cast<char>(bytes[2]));
      by_ecu[message.ecu][bytes[2]] = bytes.subspan(prefix_bytes - (lacks_count ? 1 : 0));
    }
  }
  std::string longest;
  for (const auto& [ecu, parts] : by_ecu) {
    std::string number = as_number(join(parts).value_or(""));
    if (number.size() > longest.size()) {
      longest = std::move(number);
    }
  }
  return longest.empty() ? std::nullopt : std::optional(longest);
}

std::optional<int> model_year_of(std::string_view vin) {
  constexpr std::string_view codes = "123456789ABCDEFGHJKLMNPRSTVWXY";
  const std::size_t position =
      vin.size() == vin_length ? codes.find(vin[9]) : std::string_view::npos;
  return position < codes.size() ? std::optional(2001 + static_cast<int>(position)) : std::nullopt;
}

}  // namespace obd
