#pragma once

#include <memory>

#include "obd/link/clock.hpp"
#include "obd/link/link.hpp"
#include "obd/link/options.hpp"
#include "obd/protocol/transport/transport.hpp"

namespace obd {

/// The one kind of link there is: a Tester on `transport`, driven by `clock`. Each pointer may keep
/// alive whatever its object depends on.
std::unique_ptr<Link> make_link(std::shared_ptr<Clock> clock, std::shared_ptr<Transport> transport,
                                const LinkOptions& options);

}  // namespace obd
