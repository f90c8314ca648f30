#pragma once

#include <memory>

#include "obd/link/address.hpp"
#include "obd/link/link.hpp"
#include "obd/link/options.hpp"

namespace obd {

namespace sim {
struct Setup;
}

/// A link to a serial, TCP or CAN source. Nothing is opened before the first wait(), and trouble
/// with the device comes as an event. Throws std::runtime_error if the wire log cannot be written.
std::unique_ptr<Link> open_link(const LinkAddress& source, const LinkOptions& options);

/// A link to a simulated adapter and car in this process, at the set-up's pace.
std::unique_ptr<Link> open_link(const sim::Setup& setup, const LinkOptions& options);

}  // namespace obd
