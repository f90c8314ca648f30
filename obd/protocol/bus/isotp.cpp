#include "obd/protocol/bus/isotp.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace obd::isotp {
namespace {

CanFrame padded_frame(CanId id, AddressByte address, std::initializer_list<std::size_t> header,
                      ByteView data, std::uint8_t padding) {
  CanFrame frame{.id = id, .size = 8};
  frame.data.fill(padding);
  std::size_t next = 0;
  if (address) {
    frame.data.at(next++) = *address;
  }
  for (const std::size_t byte : header) {
    frame.data.at(next++) = static_cast<std::uint8_t>(byte);
  }
  std::ranges::copy(data, std::span(frame.data).subspan(next).begin());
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

std::optional<CanFrame> without_address(CanFrame frame, AddressByte address) {
  if (!address) {
    return frame;
  }
  if (frame.size == 0 || frame.data[0] != *address) {
    return std::nullopt;
  }
  std::ranges::rotate(frame.data, frame.data.begin() + 1);
  frame.data.back() = 0;
  --frame.size;
  return frame;
}

std::vector<CanFrame> segment(CanId id, ByteView message, std::uint8_t padding,
                              AddressByte address) {
  const std::size_t size = message.size();
  assert(size > 0 && size <= max_message_bytes);
  const std::size_t room = single_frame_bytes - (address ? 1 : 0);
  if (size <= room) {
    return {padded_frame(id, address, {size}, message, padding)};
  }
  std::vector<CanFrame> frames;
  frames.reserve(frames_needed(size, address));
  frames.push_back(
      padded_frame(id, address, {0x10 | (size >> 8U), size}, message.first(room - 1), padding));
  for (ByteView rest = message.subspan(room - 1); !rest.empty();) {
    const std::size_t count = std::min(rest.size(), room);
    frames.push_back(
        padded_frame(id, address, {0x20 | (frames.size() & 0xFU)}, rest.first(count), padding));
    rest = rest.subspan(count);
  }
  return frames;
}

CanFrame clear_to_send(CanId id, AddressByte address) {
  return padded_frame(id, address, {0x30}, {}, 0);
}

Reassembler::Progress Reassembler::accept(const CanFrame& frame) {
  const std::optional<CanFrame> plain = without_address(frame, address_);
  if (!plain) {
    return Progress::ignored;
  }
  const bool repeated = std::exchange(previous_, frame) == frame;
  const auto kind = kind_of(*plain);
  if (kind == FrameKind::single) {
    return accept_single(plain->bytes());
  }
  if (repeated && under_way()) {
    return Progress::ignored;
  }
  if (kind == FrameKind::first) {
    return accept_first(plain->bytes());
  }
  if (kind == FrameKind::consecutive && under_way()) {
    return accept_consecutive(plain->bytes());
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
  if (bytes.size() != 1 + room()) {
    return Progress::ignored;
  }
  const std::size_t size = big_endian(bytes.first(2)) & 0xFFFU;
  if (size <= room()) {
    return Progress::ignored;
  }
  message_.reserve(size);
  message_.assign(bytes.begin() + 2, bytes.end());
  missing_ = size - message_.size();
  next_index_ = 1;
  return Progress::started;
}

Reassembler::Progress Reassembler::accept_consecutive(ByteView bytes) {
  const std::size_t count = std::min(missing_, room());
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
