#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "obd/can/collector.hpp"
#include "obd/protocol/diagnosis.hpp"
#include "obd/protocol/isotp.hpp"
#include "obd/protocol/vin.hpp"

namespace {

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
  if (reassembler.under_way() || !std::ranges::equal(reassembler.message(), message)) {
    std::abort();
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size > 0 && size <= obd::isotp::max_message_bytes) {
    check_round_trip({data, size});
  }
  const std::vector<obd::CanFrame> frames = frames_in({data, size});
  for (const obd::Dialect dialect : {obd::Dialect::j1979, obd::Dialect::j1979_2}) {
    obd::find_vin(dialect, collect(obd::vin_request(dialect), frames));
    const obd::Vehicle vehicle{.dialect = dialect};
    for (obd::DiagnosisReader reader(vehicle); !reader.done();) {
      reader.accept(collect(reader.question().request.payload, frames));
    }
  }
  return 0;
}
