#pragma once

#include "app/web/dashboard.hpp"

namespace app::web {

/// The body of /metrics, in Prometheus's text format 0.0.4.
std::string metrics_text(const View& view);

}  // namespace app::web
