#pragma once

#include <memory>
#include <string>

#include "obd/bluetooth/device_address.hpp"
#include "obd/link/io/wire_log.hpp"
#include "obd/loop/asio_loop.hpp"
#include "obd/protocol/transport/byte_port.hpp"

/// The real ways to a car. The loop and the log must outlive a port.
namespace obd {
namespace can {
class Port;
}

/// A USB or built-in serial port, a Bluetooth rfcomm device or a pty.
std::unique_ptr<BytePort> make_serial_port(AsioLoop& loop, std::string device);

/// `advice` follows the cause if nothing accepts the connection.
std::unique_ptr<BytePort> make_tcp_port(AsioLoop& loop, std::string host, std::string service,
                                        std::string advice);

/// Classic Bluetooth, by a socket.
std::unique_ptr<BytePort> make_rfcomm_port(AsioLoop& loop, const bluetooth::DeviceAddress& address);

/// The same port, with all that passes written to the log.
std::unique_ptr<BytePort> with_wire_log(std::unique_ptr<BytePort> port, const Loop& loop,
                                        WireLog& log);

std::unique_ptr<can::Port> make_can_port(AsioLoop& loop, WireLog& log, std::string interface);

}  // namespace obd
