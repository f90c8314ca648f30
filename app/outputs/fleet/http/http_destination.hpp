#pragma once

#include <memory>

#include "app/outputs/fleet/destination.hpp"
#include "app/outputs/fleet/settings.hpp"
#include "app/outputs/fleet/status_factory.hpp"

namespace app::fleet {

/// Its spool is a file named after its kind. Throws as Outbox does.
std::unique_ptr<Destination> make_http_destination(const HttpServer& server,
                                                   const SpoolPlace& place,
                                                   std::shared_ptr<StatusFactory> statuses);

}  // namespace app::fleet
