#pragma once

#include <memory>

#include "obd/bluetooth/device_address.hpp"
#include "obd/loop/asio_loop.hpp"
#include "obd/protocol/transport/byte_port.hpp"

namespace obd::bluetooth {

/// The text of a Bluetooth Low Energy adapter, through BlueZ. It connects to no other device. The
/// loop must outlive it.
std::unique_ptr<BytePort> make_ble_port(AsioLoop& loop, const DeviceAddress& address);

}  // namespace obd::bluetooth
