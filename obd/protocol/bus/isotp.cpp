#include "obd/protocol/bus/isotp.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace obd::isotp {
namespace {

constexpr std::size_t first_frame_bytes = 6;
constexpr std::size_t consecutive_frame_bytes = 7;

CanFrame padded_frame(CanId id, std::initializer_list<std::size_t> header, ByteView data,
                      std::uint8_t padding) {
  CanFrame frame{.id = id, .size = 8};
  frame.data.fill(padding);
  std::ranges::transform(header, frame.data.begin(),
                         [](std::size_t byte) { return static_cast<std::uint8_t>(byte); });
  std::ranges::copy(data, std::span(frame.data).subspan(header.size()).begin());
  return frame;
}

}  // namespace

std::optional<FrameKind> kind_of(const CanFrame& frame) {
  const unsigned kind = frame.data[0] >> 4U;
  if (frame.size == 0 || kind > static_cast<unsigned>(FrameKind::flow_control)) {
    return std::nullopt;
  }
  return static_cast<FrameKind>(kind);
}

std::vector<CanFrame> segment(CanId id, ByteView message, std::uint8_t padding) {
  const std::size_t size = message.size();
  assert(size > 0 && size <= max_message_bytes);
  if (size <= single_frame_bytes) {
    return {padded_frame(id, {size}, message, padding)};
  }
  std::vector<CanFrame> frames;
  frames.reserve(frames_needed(size));
  frames.push_back(
      padded_frame(id, {0x10 | (size >> 8U), size}, message.first(first_frame_bytes), padding));
  for (ByteView rest = message.subspan(first_frame_bytes); !rest.empty();) {
    const std::size_t count = std::min(rest.size(), consecutive_frame_bytes);
    frames.push_back(padded_frame(id, {0x20 | (frames.size() & 0xFU)}, rest.first(count), padding));
    rest = rest.subspan(count);
  }
  return frames;
}

CanFrame clear_to_send(CanId id) {
  return padded_frame(id, {0x30}, {}, 0);
}

Reassembler::Progress Reassembler::accept(const CanFrame& frame) {
  const bool repeated = std::exchange(previous_, frame) == frame;
  const auto kind = kind_of(frame);
  if (kind == FrameKind::single) {
    return accept_single(frame.bytes());
  }
  if (repeated && under_way()) {
    return Progress::ignored;
  }
  if (kind == FrameKind::first) {
    return accept_first(frame.bytes());
  }
  if (kind == FrameKind::consecutive && under_way()) {
    return accept_consecutive(frame.bytes());
  }
  return Progress::ignored;
}

Reassembler::Progress Reassembler::accept_single(ByteView bytes) {
  const std::size_t size = bytes[0] & 0xFU;
  if (size == 0 || size >= bytes.size()) {
    return Progress::ignored;
  }
  const ByteView data = bytes.subspan(1, size);
  message_.assign(data.begin(), data.end());
  missing_ = 0;
  return Progress::complete;
}

Reassembler::Progress Reassembler::accept_first(ByteView bytes) {
  if (bytes.size() != 2 + first_frame_bytes) {
    return Progress::ignored;
  }
  const std::size_t size = big_endian(bytes.first(2)) & 0xFFFU;
  if (size <= single_frame_bytes) {
    return Progress::ignored;
  }
  message_.reserve(size);
  message_.assign(bytes.begin() + 2, bytes.end());
  missing_ = size - first_frame_bytes;
  next_index_ = 1;
  return Progress::started;
}

Reassembler::Progress Reassembler::accept_consecutive(ByteView bytes) {
  const std::size_t count = std::min(missing_, consecutive_frame_bytes);
  if ((bytes[0] & 0xFU) != next_index_ || bytes.size() <= count) {
    missing_ = 0;
    return Progress::broken;
  }
  const ByteView data = bytes.subspan(1, count);
  message_.insert(message_.end(), data.begin(), data.end());
  missing_ -= count;
  next_index_ = (next_index_ + 1) & 0xFU;
  return under_way() ? Progress::continued : Progress::complete;
}

}  // namespace obd::isotp
