#include "app/outputs/web/routes.hpp"

#include "embedded/page_css.hpp"
#include "embedded/page_html.hpp"
#include "embedded/page_js.hpp"

namespace app::web {
namespace {

constexpr std::string_view plain_text = "text/plain; charset=utf-8";

/// A parked car is healthy: nothing is wrong that someone should come and fix.
Reply health(const View& view) {
  using enum LinkState;
  const LinkState state = view.link.state;
  const bool healthy = state == online || state == overloaded || state == asleep;
  return {healthy ? 200U : 503U, plain_text, std::string(name(state)) + '\n'};
}

}  // namespace

Reply route(std::string_view target, const ViewSource& view) {
  const std::string_view path = target.substr(0, target.find('?'));
  if (path == "/") {
    return {200, "text/html; charset=utf-8", std::string(embedded::page_html)};
  }
  if (path == "/page.css") {
    return {200, "text/css; charset=utf-8", std::string(embedded::page_css)};
  }
  if (path == "/page.js") {
    return {200, "text/javascript; charset=utf-8", std::string(embedded::page_js)};
  }
  if (path == "/api/status") {
    return {200, "application/json", status_json(view())};
  }
  if (path == "/metrics") {
    return {200, "text/plain; version=0.0.4; charset=utf-8", metrics_text(view())};
  }
  if (path == "/healthz") {
    return health(view());
  }
  return {404, plain_text, "not found: try /, /api/status, /healthz or /metrics\n"};
}

}  // namespace app::web
