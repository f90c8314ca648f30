#include "app/outputs/fleet/http/post.hpp"

#include <algorithm>

#include <openssl/evp.h>

#include "core/base/text.hpp"

namespace app::fleet {
namespace {

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// In any of the three forms of RFC 9110, section 5.6.7.
std::optional<std::time_t> parse_http_date(const std::string& text) {
  for (const char* form : {"%a, %d %b %Y %T GMT", "%a, %d-%b-%y %T GMT", "%a %b %d %T %Y"}) {
    std::tm date{};
    if (const char* end = ::strptime(text.c_str(), form, &date); end != nullptr && *end == '\0') {
      return ::timegm(&date);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<base::Time> parse_retry_after(const std::string& value, const std::string& reply_date,
                                            std::time_t now) {
  if (const auto seconds = base::parse_number<unsigned>(value)) {
    return std::chrono::seconds(*seconds);
  }
  const std::optional<std::time_t> date = parse_http_date(value);
  if (!date) {
    return std::nullopt;
  }
  // The centuries between two dates would not fit into a Time.
  const double seconds = std::difftime(*date, parse_http_date(reply_date).value_or(now));
  return base::from_seconds(std::clamp(seconds, 0.0, 1e9));
}

std::string to_payload(const Post& post) {
  std::string payload = post.query + '\n';
  for (const auto& [name, value] : post.headers) {
    payload.append(name).append(":").append(value) += '\n';
  }
  return payload + '\n' + post.body;
}

Post parse_payload(std::string_view payload) {
  Post post{.query = std::string(take_line(payload))};
  for (std::string_view line = take_line(payload); !line.empty(); line = take_line(payload)) {
    const std::size_t colon = line.find(':');
    post.headers.emplace_back(line.substr(0, colon), line.substr(colon + 1));
  }
  post.body = payload;
  return post;
}

std::string base64(std::string_view bytes) {
  const std::vector<unsigned char> plain(bytes.begin(), bytes.end());
  std::vector<unsigned char> encoded((plain.size() + 2) / 3 * 4 + 1);
  const int size = EVP_EncodeBlock(encoded.data(), plain.data(), static_cast<int>(plain.size()));
  return {encoded.begin(), encoded.begin() + size};
}

}  // namespace app::fleet
