#include "app/outputs/fleet/http/client.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <functional>

#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/format.h>

#include "app/platform/text/text_error.hpp"
#include "core/base/text.hpp"

namespace app::fleet {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;
using ReplyParser = http::response_parser<http::string_body>;

/// Ends a request without an answer.
struct Failure : std::runtime_error {
  explicit Failure(const std::string& cause, bool takes_a_person = false)
      : std::runtime_error(cause), needs_user(takes_a_person) {}

  bool needs_user;
};

/// A token alone is a bearer's, USER:PASSWORD is for Basic, and a scheme's name may come first.
std::string authorization(const std::filesystem::path& file) {
  try {
    std::string secret(base::trim(read_secret(file)));
    if (secret.starts_with("Bearer ") || secret.starts_with("Basic ") ||
        secret.starts_with("Token ")) {
      return secret;
    }
    return base::contains(secret, ':') ? "Basic " + base64(secret) : "Bearer " + secret;
  } catch (const TextError& error) {
    throw Failure(error.what(), true);
  }
}

std::string request_text(const HttpServer& server, const Post& post) {
  const char* const separator = base::contains(server.target, '?') ? "&" : "?";
  const std::string host = base::contains(server.host, ':') ? '[' + server.host + ']' : server.host;
  const bool is_usual_port = server.port == (server.tls ? 443 : 80);
  std::string text = fmt::format(
      "POST {}{}{} HTTP/1.1\r\nHost: {}{}\r\nUser-Agent: obdmon\r\nContent-Length: {}\r\n",
      server.target, post.query.empty() ? "" : separator, post.query, host,
      is_usual_port ? "" : fmt::format(":{}", server.port), post.body.size());
  auto headers = post.headers;
  if (!server.token_file.empty()) {
    headers.emplace_back("Authorization", authorization(server.token_file));
  }
  for (auto& [name, value] : headers) {
    std::erase_if(value, [](unsigned char letter) { return letter < ' '; });
    text += fmt::format("{}: {}\r\n", name, value);
  }
  return text + "\r\n" + post.body;
}

asio::ssl::context tls_context(const HttpServer& server) {
  asio::ssl::context context(asio::ssl::context::tls_client);
  SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
  context.set_verify_mode(asio::ssl::verify_peer);
  error_code error;
  if (!server.ca_file.empty()) {
    std::ignore = context.load_verify_file(server.ca_file, error);
  } else if (std::getenv("SSL_CERT_FILE") != nullptr) {
    std::ignore = context.set_default_verify_paths(error);
  } else {
    // The folder is read only for the one authority that is needed. The bundle would take 2 MB.
    SSL_CTX_set_default_verify_dir(context.native_handle());
  }
  if (error) {
    throw Failure("TLS: the file of authorities cannot be read as PEM", true);
  }
  return context;
}

}  // namespace

class HttpClient::Connection {
 public:
  bool is_open() const { return socket_.is_open(); }
  void restart_deadline() { deadline_ = std::chrono::steady_clock::now() + http_timeout; }
  bool has_time() const { return std::chrono::steady_clock::now() < deadline_; }

  void open(const HttpServer& server) {
    // The system's resolver has timeouts of its own, and cannot be interrupted.
    error_code error;
    const auto addresses = tcp::resolver(io_).resolve(server.host, std::to_string(server.port),
                                                      tcp::resolver::numeric_service, error);
    check(error);
    check(await([&](const Done& done) {
      asio::async_connect(socket_, addresses,
                          [done](error_code result, const tcp::endpoint&) { done(result, 0); });
    }));
    std::ignore = socket_.set_option(tcp::no_delay(true), error);
    if (server.tls) {
      shake_hands(server);
    }
  }

  HttpOutcome exchange(const std::string& request) {
    // A server may answer and hang up before it has read all of the request.
    const error_code unsent = await([&](const Done& done) {
      tls_ ? asio::async_write(*tls_, asio::buffer(request), done)
           : asio::async_write(socket_, asio::buffer(request), done);
    });
    check(has_time() ? error_code() : unsent);
    std::optional<ReplyParser> parser;
    do {
      parser.emplace();
      parser->header_limit(max_reply_header_bytes);
      parser->body_limit(boost::none);
      check(read(*parser, &ReplyParser::is_header_done, max_reply_header_bytes));
    } while (parser->get().result_int() / 100 == 1);

    const auto& reply = parser->get();
    HttpOutcome outcome{.status = reply.result_int(),
                        .retry_after = parse_retry_after(
                            std::string(reply[http::field::retry_after]),
                            std::string(reply[http::field::date]), std::time(nullptr))};
    // The status is all that counts, so the rest is worth little waiting.
    deadline_ = std::min(deadline_, std::chrono::steady_clock::now() + std::chrono::seconds(1));
    const bool can_go_on =
        parser->keep_alive() && parser->content_length().value_or(0) <= max_reply_body_bytes;
    parser->body_limit(max_reply_body_bytes);
    if (!can_go_on || read(*parser, &ReplyParser::is_done, max_reply_body_bytes) ||
        !received_.empty()) {
      close();
    }
    return outcome;
  }

 private:
  using Done = std::function<void(error_code, std::size_t)>;

  static void check(error_code error) {
    if (error == asio::error::eof || error == asio::ssl::error::stream_truncated) {
      throw Failure("it hung up without an answer");
    }
    if (error == http::error::header_limit) {
      throw Failure(
          fmt::format("the header of its answer has more than {} bytes", max_reply_header_bytes));
    }
    if (error.category() == make_error_code(http::error::bad_version).category()) {
      throw Failure("what answers on this port does not speak HTTP; does it want https://?");
    }
    if (error) {
      throw Failure(error.message());
    }
  }

  void close() {
    error_code ignored;
    std::ignore = socket_.close(ignored);
  }

  /// Runs one operation to its end, or to the deadline.
  error_code await(const std::function<void(const Done&)>& start) {
    error_code result;
    start([&](error_code error, std::size_t bytes) {
      result = error;
      transferred_ = bytes;
    });
    io_.restart();
    io_.run_until(deadline_);
    if (!io_.stopped()) {
      close();
      io_.run();
      return asio::error::timed_out;
    }
    return result;
  }

  void shake_hands(const HttpServer& server) {
    context_ = tls_context(server);
    tls_.emplace(socket_, *context_);
    SSL* const session = tls_->native_handle();
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), server.host.c_str()) != 1) {
      std::string name = server.host;
      SSL_set1_host(session, name.c_str());
      SSL_ctrl(session, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name.data());
    }
    const error_code error = await([&](const Done& done) {
      tls_->async_handshake(asio::ssl::stream_base::client,
                            [done](error_code result) { done(result, 0); });
    });
    if (const long verdict = SSL_get_verify_result(session); verdict != X509_V_OK) {
      throw Failure(
          fmt::format(
              "TLS: its certificate is not trusted ({}); check --https-ca, and this machine's date",
              X509_verify_cert_error_string(verdict)),
          true);
    }
    if (error.category() == asio::error::get_ssl_category()) {
      throw Failure(fmt::format("TLS: {}; does this port want http://?", error.message()), true);
    }
    check(error);
  }

  /// Feeds the parser until it has got that far, with about `most_bytes` at most.
  error_code read(ReplyParser& parser, bool (ReplyParser::*is_far_enough)() const,
                  std::size_t most_bytes) {
    std::size_t fetched = 0;
    while (!(parser.*is_far_enough)()) {
      error_code error = http::error::need_more;
      if (!received_.empty()) {
        received_.erase(0, parser.put(asio::buffer(received_), error));
      }
      if (error == http::error::need_more) {
        error = fetched > most_bytes ? http::error::header_limit : fetch();
        fetched += transferred_;
      }
      if (error) {
        return error;
      }
    }
    return {};
  }

  error_code fetch() {
    std::array<char, 4096> piece{};
    const error_code error = await([&](const Done& done) {
      tls_ ? tls_->async_read_some(asio::buffer(piece), done)
           : socket_.async_read_some(asio::buffer(piece), done);
    });
    received_.append(piece.data(), error ? 0 : transferred_);
    return error;
  }

  asio::io_context io_{1};
  tcp::socket socket_{io_};
  std::optional<asio::ssl::context> context_;
  std::optional<asio::ssl::stream<tcp::socket&>> tls_;
  std::chrono::steady_clock::time_point deadline_;
  /// By the latest operation.
  std::size_t transferred_ = 0;
  /// What the parser has not taken yet.
  std::string received_;
};

HttpClient::HttpClient(HttpServer server) : server_(std::move(server)) {}

HttpClient::~HttpClient() = default;

HttpOutcome HttpClient::post(const Post& post) {
  const bool is_reused = connection_ && connection_->is_open();
  try {
    const std::string request = request_text(server_, post);
    if (!is_reused) {
      connection_ = std::make_unique<Connection>();
    }
    connection_->restart_deadline();
    if (!is_reused) {
      connection_->open(server_);
    }
    return connection_->exchange(request);
  } catch (const Failure& failure) {
    // A server closes an idle connection whenever it likes, which is no trouble worth telling.
    const bool tries_again = is_reused && connection_->has_time() && !failure.needs_user;
    connection_.reset();
    return tries_again ? this->post(post)
                       : HttpOutcome{.failure = failure.what(), .needs_user = failure.needs_user};
  } catch (const boost::system::system_error& error) {
    connection_.reset();
    return {.failure = error.what()};
  }
}

}  // namespace app::fleet
