#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "obd/protocol/services/exchange.hpp"

namespace obd::elm327 {

/// How an adapter prints the frames of a bus. Clones do not all do as they are told, so it is read
/// off a reply of known shape.
struct Framing {
  Protocol protocol = Protocol::can_11bit_500k;
  bool headers = true;
  /// Only on the buses older than CAN.
  bool checksums = true;
};

struct Messages {
  std::vector<Message> whole;
  /// As in Reply.
  std::vector<Ecu> broken_off;
};

/// The messages in the data lines of a response: those of the standard reply ids, or else those of
/// an ECU that has its own.
Messages read_messages(const Framing& framing, std::span<const std::string> lines,
                       const std::optional<EcuAddress>& ecu = {});

/// The framing under which the lines answer `request`, which is `01 00`, `22 F8 10` or a maker's
/// own. `claimed` is the protocol that the adapter names, and is preferred where it fits.
std::optional<Framing> detect_framing(std::optional<Protocol> claimed, const Request& request,
                                      std::span<const std::string> lines);

}  // namespace obd::elm327
