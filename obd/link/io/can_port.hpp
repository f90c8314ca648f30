#pragma once

#include <memory>
#include <string>

#include "obd/can/port.hpp"
#include "obd/link/io/wire_log.hpp"
#include "obd/loop/asio_loop.hpp"

namespace obd {

/// A SocketCAN interface. The loop and the log must outlive it.
std::unique_ptr<can::Port> make_can_port(AsioLoop& loop, WireLog& log, std::string interface);

}  // namespace obd
