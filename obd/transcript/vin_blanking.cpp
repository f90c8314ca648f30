#include "obd/transcript/vin_blanking.hpp"

#include <algorithm>
#include <array>

#include "core/base/text.hpp"
#include "obd/protocol/bus/checksum.hpp"

namespace obd {
namespace {

using Kind = WireEntry::Kind;

constexpr std::array<std::string_view, 3> vin_requests{"0902", "22F802", "22F190"};
constexpr std::array<std::string_view, 3> vin_replies{"4902", "62F802", "62F190"};

/// Fewer are a version or a voltage.
constexpr std::size_t least_frame_digits = 6;

/// The hex digits of a line, and where each of them lies in it.
struct Digits {
  std::string text;
  std::vector<std::size_t> places;
};

/// Leaves out words such as SEARCHING and ERROR, which have a letter beyond F.
Digits digits_of(std::string_view line) {
  Digits digits;
  for (std::size_t start = 0; start < line.size();) {
    std::size_t end = start;
    while (end < line.size() && line[end] >= 'A' && base::is_letter(line[end])) {
      ++end;
    }
    end = std::max(end, start + 1);
    const std::string_view word = line.substr(start, end - start);
    const bool is_word = word.find_first_of("GHIJKLMNOPQRSTUVWXYZ") != std::string_view::npos;
    // A word can be glued to a byte whose second digit is a letter.
    const std::size_t glued = start > 0 && base::is_digit(line[start - 1]) ? 1 : 0;
    for (std::size_t at = start; at < (is_word ? start + glued : end); ++at) {
      if (const auto digit = hex_digit(line[at])) {
        digits.text += to_hex(*digit, 1);
        digits.places.push_back(at);
      }
    }
    start = end;
  }
  return digits;
}

struct Shape {
  /// The digits before the payload.
  std::size_t header = 0;
  /// A later frame of a long message.
  bool continues = false;
};

Shape shape_of(std::string_view line, std::string_view digits) {
  if (const std::size_t colon = base::trim(line).find(':'); colon == 1) {
    return {.header = 1, .continues = true};
  }
  if (digits.size() == 3) {
    return {.header = 3};
  }
  if ((digits.starts_with("7E") && digits.size() > 3) ||
      (digits.starts_with("18DAF1") && digits.size() > 8)) {
    const std::size_t id = digits.starts_with("7E") ? 3 : 8;
    return {.header = id + (digits[id] == '1' ? 4 : 2), .continues = digits[id] == '2'};
  }
  if (digits.size() > 6 && base::is_among(digits.substr(2, 2), "6B|F1")) {
    return {.header = digits.starts_with("80F1") ? 8U : 6U};
  }
  return {};
}

/// Counts, part numbers and padding tell nothing, and show how an odd VIN is laid out.
bool is_telling(std::uint32_t byte) {
  return byte > 5 && byte != ' ' && byte != 0xAA && byte != 0xFF;
}

/// One whose checksum the line's last byte is.
std::optional<Protocol> checksummed_as(std::string_view digits) {
  const auto bytes = from_hex(digits);
  for (const Protocol protocol : {Protocol::iso9141, Protocol::j1850_pwm}) {
    if (bytes && bytes->size() > 4 &&
        checksum(protocol, ByteView(*bytes).first(bytes->size() - 1)) == bytes->back()) {
      return protocol;
    }
  }
  return std::nullopt;
}

void blank_from(std::size_t first, bool may_have_checksum, Digits digits, std::string& line) {
  const auto protocol = may_have_checksum ? checksummed_as(digits.text) : std::nullopt;
  for (std::size_t at = first; at + 2 <= digits.text.size(); at += 2) {
    if (is_telling(*hex_number(digits.text.substr(at, 2)))) {
      digits.text.replace(at, 2, to_hex('X', 2));
    }
  }
  if (protocol) {
    digits.text.resize(digits.text.size() - 2);
    digits.text += to_hex(checksum(*protocol, *from_hex(digits.text)), 2);
  }
  for (std::size_t index = first; index < digits.places.size(); ++index) {
    line[digits.places[index]] = digits.text[index];
  }
}

class Blanker {
 public:
  /// `request` is in hex digits. An adapter's own commands change nothing.
  void note_request(std::string_view request) {
    if (request.starts_with("AT")) {
      command_.clear();
      return;
    }
    command_ = request.substr(0, request.find('\r'));
    asks_for_vin_ =
        std::ranges::any_of(vin_requests, [&](auto it) { return request.starts_with(it); });
  }

  void blank_line(std::string& line) {
    const std::size_t echo = line.starts_with(command_) ? command_.size() : 0;
    std::string rest = line.substr(echo);
    const Digits digits = digits_of(rest);
    const Shape shape = shape_of(rest, digits.text);
    if (const auto first = first_secret_digit(digits.text, shape)) {
      blank_from(*first, shape.header == 6 || shape.header == 8, digits, rest);
      line.replace(echo, rest.size(), rest);
    }
  }

  void blank_text(std::string& text) {
    for (std::size_t start = 0; start < text.size();) {
      const std::size_t end = std::min(text.find_first_of("\r\n>", start), text.size());
      std::string line = text.substr(start, end - start);
      blank_line(line);
      text.replace(start, line.size(), line);
      start = end + 1;
    }
  }

 private:
  std::optional<std::size_t> first_secret_digit(std::string_view digits, Shape shape) {
    const std::string_view payload = digits.substr(std::min(shape.header, digits.size()));
    for (const std::string_view start : vin_replies) {
      if (payload.starts_with(start)) {
        in_vin_ = true;
        return shape.header + start.size();
      }
    }
    const bool is_refusal = payload.starts_with("7F09") || payload.starts_with("7F22");
    const bool is_frame = shape.header > 0 || digits.size() >= least_frame_digits;
    const bool answers_vin = asks_for_vin_ && is_frame && !is_refusal;
    if (answers_vin || (in_vin_ && shape.continues)) {
      return shape.header;
    }
    in_vin_ = in_vin_ && (asks_for_vin_ || payload.empty());
    return std::nullopt;
  }

  std::string command_;
  bool asks_for_vin_ = false;
  /// The last message to begin was a VIN.
  bool in_vin_ = false;
};

/// Leaves each received entry with whole lines, since a read may end anywhere.
Transcript in_whole_lines(const Transcript& transcript) {
  Transcript joined;
  for (const WireEntry& entry : transcript) {
    WireEntry* last = joined.empty() ? nullptr : &joined.back();
    if (last != nullptr && entry.kind == Kind::received && last->kind == Kind::received &&
        !last->bytes.empty() && !base::contains("\r\n>", last->bytes.back())) {
      last->bytes += entry.bytes;
      last->time = entry.time;
    } else {
      joined.push_back(entry);
    }
  }
  return joined;
}

}  // namespace

Transcript without_vin(const Transcript& transcript) {
  Transcript blanked;
  Blanker blanker;
  for (WireEntry& entry : in_whole_lines(transcript)) {
    const std::optional<CanFrame> frame = frame_of(entry);
    if (entry.kind == Kind::sent) {
      blanker.note_request(entry.bytes);
    } else if (entry.kind == Kind::received || (frame && is_reply(frame->id))) {
      blanker.blank_text(entry.bytes);
    } else if (frame && !is_request(frame->id)) {
      continue;
    } else if (frame && frame->size > 1 && frame->data[0] < 8) {
      blanker.note_request(to_hex(frame->bytes().subspan(1)));
    }
    blanked.push_back(std::move(entry));
  }
  return blanked;
}

}  // namespace obd
