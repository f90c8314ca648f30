#pragma once

#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "obd/protocol/bus/bytes.hpp"
#include "obd/protocol/bus/can_frame.hpp"
#include "obd/signals/origin.hpp"

/// The one check that all output passes on its way to a car. What is not listed is denied.
namespace obd::gate {

/// A read service of OBD, in a request that fits one frame.
bool permits_request(ByteView payload);

/// A permitted request or ISO-TP flow control, padded, on a request id of ISO 15765-4.
bool permits_frame(const CanFrame& frame);

/// A line for an ELM327, without its CR: a permitted request with an optional count of frames, or
/// a listed command. Of those only ATSPn writes the adapter's EEPROM, and it stores a protocol.
bool permits_command(std::string_view line);

/// What a transport asks before it writes. It passes what the functions above permit, and the reads
/// that it has been opened for. It keeps what it has denied, to be reported.
class Gate {
 public:
  /// Replaces the reads that pass. It stays shut for any but services 21 and 22, and for an address
  /// that is not a diagnostic one.
  void open_for(std::span<const DiagnosticRead> reads);
  /// Whether some of them go to an id that ISO 15765-4 does not have.
  bool has_makers_ids() const { return !makers_ids_.empty(); }
  /// Another node has sent on this id. If it is a maker's, nothing passes on it from now on.
  void note_heard(CanId id);
  bool is_taken(CanId id) const { return taken_.contains(id); }

  /// A request is judged as the frame that the lines before it would make of it.
  [[nodiscard]] bool pass(std::string_view line);
  [[nodiscard]] bool pass(const CanFrame& frame);

  /// The commands and frames denied since the last call, as they would have been written.
  std::vector<std::string> take_denied() { return std::exchange(denied_, {}); }

 private:
  /// What an ELM327 has been told since its last reset.
  struct Adapter {
    /// Of a protocol that was named.
    std::optional<bool> has_wide_ids;
    std::uint32_t priority = 0x18;
    /// Without its priority.
    std::optional<CanId> header;
    std::optional<std::uint8_t> extended_address;
  };

  bool permits(const CanFrame& frame) const;
  bool permits_line(std::string_view line) const;
  bool permits_through_adapter(ByteView payload) const;
  void follow(std::string_view line);

  /// The frames that the reads take, as can-utils write them; and their adapter commands.
  std::set<std::string, std::less<>> opened_;
  std::set<CanId> makers_ids_;
  std::set<CanId> taken_;
  Adapter adapter_;
  std::vector<std::string> denied_;
};

}  // namespace obd::gate
