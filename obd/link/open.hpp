#pragma once

#include <memory>

#include "obd/link/address.hpp"
#include "obd/link/link.hpp"
#include "obd/link/options.hpp"
#include "obd/loop/asio_loop.hpp"

namespace obd {

namespace sim {
struct Setup;
}

/// Attaches a link to a real source. Nothing is opened before the loop runs, and
/// trouble with the device comes as an event. Throws std::runtime_error if the wire log cannot be
/// written.
std::unique_ptr<Link> open_link(AsioLoop& loop, const LinkAddress& source,
                                const LinkOptions& options);

/// The same for a simulated adapter and car in this process, on a VirtualLoop.
std::unique_ptr<Link> open_link(Loop& loop, const sim::Setup& setup, const LinkOptions& options);

}  // namespace obd
