#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/time.hpp"
#include "obd/protocol/bus/bytes.hpp"
#include "obd/protocol/bus/protocol.hpp"
#include "obd/signals/origin.hpp"

/// A request and its reply, the same on every bus and through every adapter.
namespace obd {

using base::never;
using base::Time;

/// The services that read (SAE J1979 and ISO 14229).
namespace service {
constexpr std::uint8_t current_data = Pid::current_data;
constexpr std::uint8_t freeze_frame = 0x02;
constexpr std::uint8_t stored_codes = 0x03;
constexpr std::uint8_t monitor_results = 0x06;
constexpr std::uint8_t pending_codes = 0x07;
constexpr std::uint8_t vehicle_information = 0x09;
constexpr std::uint8_t permanent_codes = 0x0A;
constexpr std::uint8_t code_information = 0x19;
constexpr std::uint8_t data_by_local_identifier = Pid::data_by_local_identifier;
constexpr std::uint8_t data_by_identifier = Pid::data_by_identifier;
/// A positive reply starts with its service plus this.
constexpr std::uint8_t reply_offset = 0x40;
}  // namespace service

/// The CAN id that an ECU answers on, or its source address on the older buses. An adapter that
/// hides headers makes every ECU anonymous.
struct Ecu {
  std::uint32_t address = 0;

  bool anonymous() const { return address == 0; }
  /// On CAN only.
  EcuAddress can_address() const {
    return EcuAddress::standard(request_id_for(CanId::of(address)));
  }
  auto operator<=>(const Ecu&) const = default;
};

/// "7E8", "18DAF110", "10" or "unknown".
std::string to_string(Ecu ecu);

/// "ECU 7E8", "ECUs 7E8, 7E9", or "an ECU" for an anonymous one.
std::string describe(std::span<const Ecu> ecus);

/// One try at finding the car's protocol.
struct Attempt {
  enum class Way {
    /// The adapter goes through all protocols by itself (ATSP0).
    search,
    /// The transport is told one protocol (ATTPn).
    named,
    /// The adapter is left on the protocol that it starts with.
    present,
    /// The adapter is told one protocol for good (ATSPn), which writes its EEPROM.
    stored,
  };

  Way way = Way::search;
  /// Unset if it is the adapter's choice.
  std::optional<Protocol> protocol;

  bool operator==(const Attempt&) const = default;
};

struct Request {
  /// The service and its parameters.
  Bytes payload;
  /// Addresses this ECU alone, where the transport can. Otherwise every ECU is asked.
  std::optional<EcuAddress> physical;
  /// How many frames will come back, so that nobody waits for more. Zero if unknown.
  std::size_t frames = 0;
  /// How long an ECU may take to answer.
  Time timeout{};
  /// Forbids the transport to shorten the timeout from experience.
  bool fixed_timeout = false;
  /// The same was asked in vain a moment ago, and that reply may yet turn up.
  bool late_reply_possible = false;
  /// A sound car may leave it unanswered.
  bool optional = false;
  /// Set while the protocol is being looked for.
  std::optional<Attempt> attempt;
  /// It asks for a maker's own identifier.
  bool is_makers_own = false;

  /// Whether it goes where ISO 15765-4 does not, and so must reach that ECU or none.
  bool has_makers_address() const { return physical && !physical->is_standard(); }
};

/// Why a request is sent. All but the first are the link's own.
enum class Purpose {
  poll,
  protocol_search,
  discovery,
  vin,
  trouble_codes,
  freeze_frame,
  monitor_results,
  retry,
  parking_check,
  keep_alive,
  link_check
};
std::string_view describe(Purpose purpose);

/// A request, with what the user is told about it.
struct Query {
  Request request;
  std::vector<Pid> pids;
  Purpose purpose{};
};

struct Message {
  Ecu ecu;
  Bytes bytes;
};

struct Reply {
  /// What the adapter has made of the protocol that an attempt has named.
  enum class Choice { taken, refused, ignored };

  /// Whole and checked, in order of arrival. They need not all belong to the request.
  std::vector<Message> messages;
  /// The senders of messages that came only in part; anonymous where that cannot be told.
  std::vector<Ecu> broken_off;
  /// From the request to the last frame.
  Time latency{};
  /// How long it took to point the adapter at the ECU first.
  Time setup{};
  /// The request was certainly on the bus by then, if it ever was.
  Time on_bus_by{};
  /// The adapter searched or initialised the bus, with requests of its own.
  bool searched = false;
  /// The bus objects to every attempt, and `error` says how. No other may follow.
  bool disturbed = false;
  /// Something came back that is no frame of any protocol.
  bool unreadable = false;
  Choice choice = Choice::taken;
  /// What an answered attempt has found.
  std::optional<Protocol> protocol;
  /// What went wrong in the transport's words, as "CAN ERROR"; may be empty.
  std::string error;
};

/// Whether `message` is a positive answer to `request`: same service, and a parameter asked for.
bool answers(ByteView request, ByteView message);

/// The code by which `message` turns `request` down. "Answer pending" is none.
std::optional<std::uint8_t> refusal(ByteView request, ByteView message);

/// Whether `message` says that the answer to `request` will take longer.
bool is_pending(ByteView request, ByteView message);

/// As "refused with 22 (conditions not correct)".
std::string describe_refusal(std::uint8_t code);

/// Whether the bytes are all the same filler, as in the unused rest of a CAN frame.
bool is_filler(ByteView bytes);

/// Whether the message's own bytes are the first `size`. A header states the length, but without
/// one some adapters print a frame's padding as well.
bool ends_at(const Message& message, std::size_t size);

}  // namespace obd
