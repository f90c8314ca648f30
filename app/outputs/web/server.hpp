#pragma once

#include <memory>

#include "app/outputs/web/routes.hpp"

namespace app::web {

/// Room for a few browsers and a scraper. One more client displaces the longest idle.
constexpr std::size_t max_clients = 32;
/// Above what browsers send with cookies from other local services.
constexpr std::uint32_t max_request_bytes = 16 * 1024;
/// For a whole request to arrive, and for a reply to be taken.
constexpr std::chrono::seconds client_timeout{10};

struct Address {
  std::string host;
  /// 0 picks a free port.
  std::uint16_t port = 0;
};

/// A read-only HTTP server on a thread of its own, so that no client can delay polling.
class Server {
 public:
  /// Throws std::runtime_error if it cannot listen. `view` is called from the server's thread.
  /// `names` are as in is_trusted_host(); the address's own is among them anyway.
  Server(const Address& address, std::vector<std::string> names, ViewSource view);
  ~Server();

  std::string url() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace app::web
