#include "obd/protocol/bus/checksum.hpp"

#include <numeric>

#include <boost/crc.hpp>

namespace obd {

std::uint8_t checksum(Protocol protocol, ByteView frame) {
  if (is_j1850(protocol)) {
    boost::crc_optimal<8, 0x1D, 0xFF, 0xFF> crc;
    crc.process_bytes(frame.data(), frame.size());
    return crc.checksum();
  }
  return static_cast<std::uint8_t>(std::accumulate(frame.begin(), frame.end(), 0U));
}

}  // namespace obd
