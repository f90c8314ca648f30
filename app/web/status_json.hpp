#pragma once

#include "app/web/dashboard.hpp"

namespace app::web {

/// The body of /api/status.
std::string status_json(const View& view);

}  // namespace app::web
