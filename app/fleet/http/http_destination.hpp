#pragma once

#include <memory>

#include "app/fleet/destination.hpp"
#include "app/fleet/settings.hpp"
#include "app/fleet/status_factory.hpp"

namespace app::fleet {

/// Its spool is a file named after its kind. Throws as Outbox does.
std::unique_ptr<Destination> make_http_destination(const HttpServer& server,
                                                   const SpoolPlace& place,
                                                   std::shared_ptr<StatusFactory> statuses);

}  // namespace app::fleet
