#pragma once

#include <chrono>
#include <cstdint>
#include <memory>

#include "app/outputs/fleet/http/post.hpp"
#include "app/outputs/fleet/settings.hpp"

namespace app::fleet {

/// For all of one request, from the name lookup to the end of the reply.
constexpr std::chrono::seconds http_timeout{20};
/// Of a reply. Only its status counts, and the connection is dropped rather than read further.
constexpr std::uint32_t max_reply_header_bytes = 16 * 1024;
constexpr std::uint32_t max_reply_body_bytes = 16 * 1024;

/// Posts to one server, over a connection that it keeps while the server does. It verifies TLS, and
/// follows no redirect.
class HttpClient {
 public:
  explicit HttpClient(HttpServer server);
  ~HttpClient();

  /// Waits for the answer. It throws nothing that a server or a file can cause.
  HttpOutcome post(const Post& post);

 private:
  class Connection;

  HttpServer server_;
  std::unique_ptr<Connection> connection_;
};

}  // namespace app::fleet
