#include "obd/elm327/framing.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <string_view>

#include "obd/protocol/bus/can_frame.hpp"
#include "obd/protocol/bus/checksum.hpp"
#include "obd/protocol/bus/isotp.hpp"

namespace obd::elm327 {
namespace {

using Lines = std::span<const std::string>;

/// Fewer digits are more likely a word than the remains of a frame.
constexpr std::size_t least_frame_digits = 6;

std::optional<CanFrame> read_can_frame(CanId id, std::string_view digits,
                                       isotp::AddressByte address) {
  const auto data = from_hex(digits);
  CanFrame frame{.id = id};
  if (!data || data->empty() || data->size() > frame.data.size()) {
    return std::nullopt;
  }
  frame.size = static_cast<std::uint8_t>(data->size());
  std::ranges::copy(*data, frame.data.begin());

  // A single frame is printed with all its padding or with none. In between, a byte has been lost.
  const auto plain = isotp::without_address(frame, address);
  const bool truncated = plain && isotp::kind_of(*plain) == isotp::FrameKind::single &&
                         frame.size != frame.data.size() && plain->size != 1 + plain->data[0];
  return truncated ? std::nullopt : std::optional(frame);
}

Messages read_can(Lines lines, bool extended, const std::optional<EcuAddress>& ecu) {
  const bool has_own_ids = ecu && !ecu->is_standard();
  const isotp::AddressByte address = ecu ? ecu->tester_byte() : std::nullopt;
  using Progress = isotp::Reassembler::Progress;
  const std::size_t id_digits = extended ? 8 : 3;
  Messages messages;
  std::map<CanId, isotp::Reassembler> senders;
  for (const std::string_view line : lines) {
    const CanId id{hex_number(line.substr(0, id_digits)).value_or(0), extended};
    if (has_own_ids ? !ecu->may_answer_on(id) : !is_reply(id)) {
      continue;
    }
    const auto frame = read_can_frame(id, line.substr(std::min(id_digits, line.size())), address);
    senders.try_emplace(id, address);
    const Progress progress = frame ? senders[id].accept(*frame) : Progress::broken;
    if (progress == Progress::complete) {
      messages.whole.push_back({{id.value}, senders[id].message()});
    } else if (progress == Progress::broken) {
      messages.broken_off.push_back({id.value});
    }
  }
  for (const auto& [id, sender] : senders) {
    if (sender.under_way()) {
      messages.broken_off.push_back({id.value});
    }
  }
  return messages;
}

/// Three bytes of header, the last of them the sender; the data; a checksum.
std::optional<Message> read_legacy_frame(const Framing& framing, ByteView frame) {
  constexpr std::size_t header_bytes = 3;
  if (frame.size() <= header_bytes + (framing.checksums ? 1 : 0)) {
    return std::nullopt;
  }
  if (framing.checksums) {
    const std::uint8_t sum = frame.back();
    frame = frame.first(frame.size() - 1);
    if (sum != checksum(framing.protocol, frame)) {
      return std::nullopt;
    }
  }
  ByteView data = frame.subspan(header_bytes);
  if (is_kwp(framing.protocol)) {
    std::size_t length = frame[0] & 0x3FU;
    if (length == 0) {
      length = data[0];
      data = data.subspan(1);
    }
    if ((frame[0] & 0x80U) == 0 || frame[1] != 0xF1 || length != data.size() || length == 0) {
      return std::nullopt;
    }
  } else if (frame[0] != (framing.protocol == Protocol::j1850_pwm ? 0x41 : 0x48) ||
             frame[1] != 0x6B) {
    return std::nullopt;
  }
  return Message{{frame[2]}, {data.begin(), data.end()}};
}

Messages read_legacy(const Framing& framing, Lines lines) {
  Messages messages;
  for (const std::string& line : lines) {
    const auto bytes = from_hex(line);
    if (auto message = bytes ? read_legacy_frame(framing, *bytes) : std::nullopt) {
      messages.whole.push_back(std::move(*message));
    } else if (line.size() >= least_frame_digits) {
      messages.broken_off.emplace_back();
    }
  }
  return messages;
}

/// Without headers a long message is its byte count and then numbered lines, "0:", "1:"...
class LongMessages {
 public:
  /// An extended address is not shown, but takes its room in each frame.
  explicit LongMessages(std::size_t address_bytes) : address_bytes_(address_bytes) {}

  void start(std::size_t size) {
    // The lines of two senders cannot be told apart.
    mixed_ = has_lost_one();
    size_ = size;
    message_.clear();
    lines_ = 0;
  }

  /// The message, if this line completes it.
  std::optional<Bytes> add(std::string_view line) {
    const auto bytes = from_hex(line.substr(2));
    const std::size_t full = (lines_ == 0 ? 6 : 7) - address_bytes_;
    const std::size_t needed = std::min(full, size_ - message_.size());
    if (mixed_ || needed == 0 || hex_digit(line[0]) != lines_ % 16 || !bytes ||
        bytes->size() < needed || bytes->size() > full) {
      mixed_ = true;
      return std::nullopt;
    }
    ++lines_;
    const ByteView data = ByteView(*bytes).first(needed);
    message_.insert(message_.end(), data.begin(), data.end());
    return message_.size() == size_ ? std::optional(message_) : std::nullopt;
  }

  bool has_lost_one() const { return mixed_ || message_.size() < size_; }

 private:
  std::size_t address_bytes_;
  std::size_t size_ = 0;
  std::size_t lines_ = 0;
  Bytes message_;
  bool mixed_ = false;
};

Messages read_headerless(Lines lines, std::size_t address_bytes) {
  Messages messages;
  LongMessages long_messages(address_bytes);
  for (const std::string& line : lines) {
    if (const auto size = line.size() == 3 ? hex_number(line) : std::nullopt) {
      long_messages.start(*size);
      continue;
    }
    const bool numbered = line.size() > 2 && line[1] == ':';
    if (auto bytes = numbered ? long_messages.add(line) : from_hex(line)) {
      messages.whole.push_back({.bytes = std::move(*bytes)});
    } else if (!numbered && line.size() >= least_frame_digits) {
      messages.broken_off.emplace_back();
    }
  }
  if (long_messages.has_lost_one()) {
    messages.broken_off.emplace_back();
  }
  return messages;
}

bool fits(const Framing& framing, const Request& request, Lines lines) {
  // 41 00 and a bitmap, or 62 F8 10 and one byte. An exact length shows if there is a checksum.
  const std::size_t size = request.payload[0] == service::current_data ? 6 : 4;
  return std::ranges::any_of(
      read_messages(framing, lines, request.physical).whole, [&](const Message& message) {
        const bool padded = is_can(framing.protocol) && message.bytes.size() > size;
        return answers(request.payload, message.bytes) &&
               (message.bytes.size() == size || padded || request.is_makers_own);
      });
}

}  // namespace

Messages read_messages(const Framing& framing, Lines lines, const std::optional<EcuAddress>& ecu) {
  if (!framing.headers) {
    return read_headerless(lines, ecu && ecu->extended ? 1 : 0);
  }
  if (is_can(framing.protocol)) {
    return read_can(lines, ecu ? ecu->request.extended : has_extended_ids(framing.protocol), ecu);
  }
  return read_legacy(framing, lines);
}

std::optional<Framing> detect_framing(std::optional<Protocol> claimed, const Request& request,
                                      Lines lines) {
  // Of two protocols that look alike, the one that needs the longer gaps comes first.
  const std::array candidates{
      claimed.value_or(Protocol::can_11bit_500k),
      Protocol::can_11bit_500k,
      Protocol::can_29bit_500k,
      Protocol::j1850_pwm,
      Protocol::j1850_vpw,
      Protocol::iso9141,
      Protocol::kwp_fast_init,
  };
  for (const bool headers : {true, false}) {
    for (const Protocol protocol : candidates) {
      for (const bool checksums : {true, false}) {
        const Framing framing{.protocol = protocol, .headers = headers, .checksums = checksums};
        if (fits(framing, request, lines)) {
          return framing;
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace obd::elm327
