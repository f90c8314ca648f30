#include "app/outputs/fleet/http/post.hpp"

#include <algorithm>

#include <openssl/evp.h>

namespace app::fleet {
namespace {

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace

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
