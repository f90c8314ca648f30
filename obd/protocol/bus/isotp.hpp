#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "obd/protocol/bus/bytes.hpp"
#include "obd/protocol/bus/can_frame.hpp"

/// ISO 15765-2, which carries messages of more than seven bytes over classic CAN.
namespace obd::isotp {

/// What the twelve length bits of a first frame can state.
constexpr std::size_t max_message_bytes = 4095;
constexpr std::size_t single_frame_bytes = 7;

enum class FrameKind { single, first, consecutive, flow_control };

/// The byte that starts each frame under extended addressing; nothing under normal addressing.
using AddressByte = std::optional<std::uint8_t>;

/// Nothing for an empty frame or an undefined kind.
std::optional<FrameKind> kind_of(const CanFrame& frame);

/// The frame as normal addressing would have it, a byte shorter. Nothing if it is for another
/// address.
std::optional<CanFrame> without_address(CanFrame frame, AddressByte address);

constexpr std::size_t frames_needed(std::size_t message_bytes, AddressByte address = {}) {
  const std::size_t per_frame = single_frame_bytes - (address ? 1 : 0);
  return message_bytes <= per_frame ? 1 : 1 + message_bytes / per_frame;
}

/// Splits a message of 1 to `max_message_bytes` bytes into frames padded to eight bytes. Whoever
/// sends them waits for flow control after a first frame.
std::vector<CanFrame> segment(CanId id, ByteView message, std::uint8_t padding = 0,
                              AddressByte address = {});

/// "Send the rest, as fast as you can."
CanFrame clear_to_send(CanId id, AddressByte address = {});

/// Rebuilds the messages of one sender.
class Reassembler {
 public:
  enum class Progress {
    /// The frame is malformed or belongs to no message; one under way is kept.
    ignored,
    /// A first frame: the sender now waits for flow control.
    started,
    continued,
    complete,
    /// A frame was lost or cut short, and its message is dropped.
    broken,
  };

  Reassembler() = default;
  /// It ignores the frames for any other address.
  explicit Reassembler(AddressByte address) : address_(address) {}

  Progress accept(const CanFrame& frame);

  /// Valid after `complete`, until the next frame.
  const Bytes& message() const { return message_; }
  bool under_way() const { return missing_ > 0; }
  void reset() { missing_ = 0; }

 private:
  /// What a full frame holds after its address and its first byte of ISO-TP.
  std::size_t room() const { return single_frame_bytes - (address_ ? 1 : 0); }
  Progress accept_single(ByteView bytes);
  Progress accept_first(ByteView bytes);
  Progress accept_consecutive(ByteView bytes);

  AddressByte address_;
  Bytes message_;
  std::size_t missing_ = 0;
  unsigned next_index_ = 0;
  CanFrame previous_;
};

}  // namespace obd::isotp
