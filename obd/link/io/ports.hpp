#pragma once

#include <memory>
#include <string>

#include "obd/can/port.hpp"
#include "obd/elm327/port.hpp"
#include "obd/link/io/wire_log.hpp"
#include "obd/loop/asio_loop.hpp"

/// The real ways to a car. The loop and the log must outlive a port.
namespace obd {

/// A USB or built-in serial port, a Bluetooth rfcomm device or a pty.
std::unique_ptr<elm327::Port> make_serial_port(AsioLoop& loop, WireLog& log, std::string device);

std::unique_ptr<elm327::Port> make_tcp_port(AsioLoop& loop, WireLog& log, std::string host,
                                            std::string service);

std::unique_ptr<can::Port> make_can_port(AsioLoop& loop, WireLog& log, std::string interface);

}  // namespace obd
