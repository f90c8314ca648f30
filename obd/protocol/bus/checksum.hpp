#pragma once

#include <cstdint>

#include "obd/protocol/bus/bytes.hpp"
#include "obd/protocol/bus/protocol.hpp"

namespace obd {

/// The byte that ends a frame on the buses older than CAN, given its header and data: a CRC-8 on
/// J1850, the sum on the K-line.
std::uint8_t checksum(Protocol protocol, ByteView frame);

}  // namespace obd
