#pragma once

#include <functional>

#include "app/outputs/web/dashboard.hpp"

namespace app::web {

struct Reply {
  unsigned status = 200;
  std::string_view content_type;
  std::string body;
};

using ViewSource = std::function<View()>;

/// Answers a GET of `target`, which may end in a query.
Reply route(std::string_view target, const ViewSource& view);

/// The body of /api/status.
std::string status_json(const View& view);
/// The body of /metrics, in Prometheus's text format 0.0.4.
std::string metrics_text(const View& view);

}  // namespace app::web
