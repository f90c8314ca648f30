#include "app/fleet/percent_encoding.hpp"

#include <fmt/core.h>

namespace app::fleet {

std::string percent_encode(std::string_view text, std::string_view reserved) {
  std::string encoded;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    const bool control = byte < 0x20 || byte == 0x7F;
    if (control || character == '%' || reserved.find(character) != std::string_view::npos) {
      encoded += fmt::format("%{:02X}", byte);
    } else {
      encoded += character;
    }
  }
  return encoded;
}

}  // namespace app::fleet
