// The input is a message to split and rebuild, and also the frames that answer some requests.

#include <algorithm>
#include <cstdint>

#include "obd/can/collector.hpp"
#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/services/diagnosis.hpp"
#include "obd/protocol/services/vin.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace {

using fuzz::require;
using namespace std::chrono_literals;

/// Each frame is a byte for its sender and size, and then its data.
std::vector<obd::CanFrame> frames_in(obd::ByteView bytes) {
  std::vector<obd::CanFrame> frames;
  while (!bytes.empty()) {
    obd::CanFrame frame{.id = {0x7E8U + (bytes[0] >> 6U)}};
    const auto size = std::min<std::size_t>({bytes[0] & 0xFU, frame.data.size(), bytes.size() - 1});
    frame.size = static_cast<std::uint8_t>(size);
    std::ranges::copy(bytes.subspan(1, size), frame.data.begin());
    frames.push_back(frame);
    bytes = bytes.subspan(1 + size);
  }
  return frames;
}

obd::Reply collect(const obd::Bytes& request, const std::vector<obd::CanFrame>& frames) {
  obd::can::Collector collector({.payload = request, .timeout = 1s}, false, 0s);
  for (const obd::CanFrame& frame : frames) {
    collector.accept(frame, 1ms);
  }
  return collector.finish(collector.deadline());
}

void check_round_trip(obd::ByteView message) {
  obd::isotp::Reassembler reassembler;
  for (const obd::CanFrame& frame : obd::isotp::segment({0x7E8}, message)) {
    reassembler.accept(frame);
  }
  require(!reassembler.under_way() && std::ranges::equal(reassembler.message(), message));
}

}  // namespace

void fuzz::try_input(std::string_view input) {
  const obd::Bytes bytes(input.begin(), input.end());
  if (!bytes.empty() && bytes.size() <= obd::isotp::max_message_bytes) {
    check_round_trip(bytes);
  }
  const std::vector<obd::CanFrame> frames = frames_in(bytes);
  for (const obd::Dialect dialect : {obd::Dialect::j1979, obd::Dialect::j1979_2}) {
    obd::find_vin(dialect, collect(obd::vin_request(dialect), frames));
    const obd::Vehicle vehicle{.dialect = dialect};
    for (obd::DiagnosisReader reader(vehicle, obd::DiagnosisScope::monitors); !reader.done();) {
      reader.accept(collect(reader.query().request.payload, frames));
    }
  }
}
