#pragma once

#include <memory>
#include <string>

#include "obd/elm327/port.hpp"
#include "obd/link/io/wire_log.hpp"
#include "obd/loop/asio_loop.hpp"

/// The real ways to an ELM327. The loop and the log must outlive a port.
namespace obd {

/// A USB or built-in serial port, a Bluetooth rfcomm device or a pty.
std::unique_ptr<elm327::Port> make_serial_port(AsioLoop& loop, WireLog& log, std::string device);

std::unique_ptr<elm327::Port> make_tcp_port(AsioLoop& loop, WireLog& log, std::string host,
                                            std::string service);

}  // namespace obd
