#include "app/outputs/web/server.hpp"

#include <list>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <fmt/core.h>

#include "app/outputs/web/host_check.hpp"
#include "app/platform/service/thread.hpp"

namespace app::web {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

/// The page's own files and nothing else, should markup ever slip into it.
constexpr const char* content_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:";

Reply refusal(http::status status, const char* text) {
  return {static_cast<unsigned>(status), "text/plain; charset=utf-8", text};
}

}  // namespace

class Client : public std::enable_shared_from_this<Client> {
 public:
  Client(tcp::socket socket, std::span<const std::string> names, const ViewSource& view)
      : socket_(std::move(socket)), deadline_(socket_.get_executor()), names_(names), view_(view) {}

  void read() {
    restart_deadline();
    parser_.emplace();
    parser_->header_limit(max_request_bytes);
    http::async_read_header(
        socket_, buffer_, *parser_,
        [self = shared_from_this()](error_code error, std::size_t bytes) {
          // The parser's own limit leaves out what it has consumed from earlier reads.
          self->answer(bytes > max_request_bytes ? error_code(http::error::header_limit) : error);
        });
  }

  void close() {
    error_code ignored;
    std::ignore = socket_.close(ignored);
  }

  auto deadline() const { return deadline_.expiry(); }

 private:
  void answer(error_code error) {
    if (error == http::error::header_limit) {
      write(refusal(http::status::request_header_fields_too_large, "request too large\n"), false);
    } else if (error == http::error::end_of_stream || !socket_.is_open()) {
      return;
    } else if (error) {
      write(refusal(http::status::bad_request, "bad request\n"), false);
    } else {
      answer(parser_->get());
    }
  }

  void answer(const http::request<http::empty_body>& request) {
    if (request.method() != http::verb::get && request.method() != http::verb::head) {
      write(refusal(http::status::method_not_allowed, "this server is read-only\n"), false);
    } else if (!is_trusted_host(std::string(request[http::field::host]), names_)) {
      write(
          refusal(
              http::status::forbidden,
              "this host name is not known; use the address, or list the name with --http-name\n"),
          false);
    } else if (!parser_->is_done()) {
      write(refusal(http::status::payload_too_large, "a request may have no body\n"), false);
    } else {
      write(route(std::string(request.target()), view_), request.keep_alive());
    }
  }

  void write(Reply reply, bool keep_alive) {
    response_ = {};
    response_.result(reply.status);
    response_.set(http::field::content_type, std::string(reply.content_type));
    response_.set(http::field::allow, "GET, HEAD");
    response_.set(http::field::cache_control, "no-store");
    response_.set("Content-Security-Policy", content_policy);
    response_.set("X-Content-Type-Options", "nosniff");
    response_.keep_alive(keep_alive);
    response_.content_length(reply.body.size());
    if (parser_->get().method() != http::verb::head) {
      response_.body() = std::move(reply.body);
    }
    restart_deadline();
    http::async_write(socket_, response_,
                      [self = shared_from_this(), keep_alive](error_code error, std::size_t) {
                        if (!error && keep_alive) {
                          self->read();
                        }
                      });
  }

  void restart_deadline() {
    deadline_.expires_after(client_timeout);
    deadline_.async_wait([weak = weak_from_this()](error_code cancelled) {
      if (const auto self = weak.lock(); self && !cancelled) {
        self->close();
      }
    });
  }

  tcp::socket socket_;
  asio::steady_timer deadline_;
  std::span<const std::string> names_;
  const ViewSource& view_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::empty_body>> parser_;
  http::response<http::string_body> response_;
};

tcp::acceptor listen(asio::io_context& io, const Address& address) {
  try {
    const auto found = tcp::resolver(io).resolve(address.host, std::to_string(address.port));
    return {io, found.begin()->endpoint()};
  } catch (const boost::system::system_error& error) {
    throw std::runtime_error(fmt::format("cannot serve the live page on {}:{}: {}", address.host,
                                         address.port, error.code().message()));
  }
}

class Server::Listener {
 public:
  Listener(const Address& address, std::vector<std::string> names, ViewSource view)
      : names_(std::move(names)),
        view_(std::move(view)),
        acceptor_(listen(io_, address)),
        bound_(acceptor_.local_endpoint()) {
    names_.push_back(address.host);
    accept();
    thread_ = service::start_thread([this] { io_.run(); });
  }

  ~Listener() {
    io_.stop();
    thread_.join();
  }

  const tcp::endpoint& bound() const { return bound_; }

 private:
  void accept() {
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      if (error) {
        // Most likely out of descriptors: trying again at once would spin.
        pause_.expires_after(std::chrono::seconds(1));
        pause_.async_wait([this](error_code) { accept(); });
        return;
      }
      make_room();
      const auto client = std::make_shared<Client>(std::move(socket), names_, view_);
      clients_.push_back(client);
      client->read();
      accept();
    });
  }

  void make_room() {
    clients_.remove_if([](const std::weak_ptr<Client>& client) { return client.expired(); });
    if (clients_.size() < max_clients) {
      return;
    }
    const auto idlest = std::ranges::min_element(
        clients_, {},
        [](const std::weak_ptr<Client>& client) { return client.lock()->deadline(); });
    idlest->lock()->close();
    clients_.erase(idlest);
  }

  std::vector<std::string> names_;
  ViewSource view_;
  asio::io_context io_{1};
  tcp::acceptor acceptor_;
  tcp::endpoint bound_;
  asio::steady_timer pause_{io_};
  std::list<std::weak_ptr<Client>> clients_;
  std::thread thread_;
};

Server::Server(const Address& address, std::vector<std::string> names, ViewSource view)
    : listener_(std::make_unique<Listener>(address, std::move(names), std::move(view))) {}

Server::~Server() = default;

std::string Server::url() const {
  const tcp::endpoint& bound = listener_->bound();
  const std::string host = bound.address().to_string();
  return fmt::format("http://{}:{}/", bound.address().is_v6() ? '[' + host + ']' : host,
                     bound.port());
}

}  // namespace app::web
