#pragma once

#include <memory>
#include <string>

#include "obd/can/port.hpp"
#include "obd/link/io/event_loop.hpp"
#include "obd/link/io/wire_log.hpp"

namespace obd {

/// A SocketCAN interface. The loop and the log must outlive it.
std::unique_ptr<can::Port> make_can_port(EventLoop& loop, WireLog& log, std::string interface);

}  // namespace obd
