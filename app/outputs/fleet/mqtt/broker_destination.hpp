#pragma once

#include <memory>
#include <vector>

#include "app/outputs/fleet/destination.hpp"
#include "app/outputs/fleet/settings.hpp"
#include "app/outputs/fleet/status_factory.hpp"

namespace app::fleet {

/// Without a broker in the settings, its messages wait for a run that has one. Throws as Outbox.
std::unique_ptr<Destination> make_broker_destination(const Settings& settings,
                                                     const SpoolPlace& place,
                                                     std::shared_ptr<StatusFactory> statuses);

/// The metrics that every run has, with or without a spool.
std::vector<Metric> broker_metrics(const Outbox::Counters& counters, std::uint64_t unspooled);

}  // namespace app::fleet
