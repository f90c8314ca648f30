#pragma once

#include <optional>
#include <span>
#include <vector>

#include "obd/link/session/channels.hpp"
#include "obd/link/session/context.hpp"
#include "obd/link/session/turn.hpp"

namespace obd {

/// Asks for channels, and tells the user what the car offers, what each of the user's requests has
/// brought, and which channels fail. The user hears nothing of the link's own signals.
class ChannelReader {
 public:
  /// `locations` has an entry for each wanted signal. `vehicle` must outlive it.
  ChannelReader(const SessionContext& context, const Vehicle& vehicle, const Discovery& discovery,
                std::span<const std::optional<Location>> locations, bool has_voltage);

  const Channels& channels() const { return channels_; }
  /// Pushes a Discovered.
  void publish(Time now);
  /// Pushes what has changed. Call it only when the car has just answered.
  void review(Time now);

  /// From request() until its Answered.
  bool has_request() const { return !requested_.empty(); }
  void request(std::span<const ChannelIndex> channels);
  /// Ends the user's request.
  void answer(Answered answered, Time now);
  /// Ends the user's request without samples, if there is one.
  void fail_request(Time now);

  /// The bus is free from `slot`.
  Turn users_turn(Time slot) const;
  Turn probe_turn() const;
  ReadQuery ask_for_user(const ResponseTimeout& timeouts, Time now);
  ReadQuery probe(const ResponseTimeout& timeouts, Time now);
  ReadQuery ask(std::vector<ChannelIndex> channels, Purpose purpose,
                const ResponseTimeout& timeouts, Time now);

  /// The channels of the latest query.
  std::span<const ChannelIndex> asked() const { return asked_; }
  /// Nothing while the channel needs further requests.
  std::optional<Answered> accept(const Exchange& exchange);
  /// Only if there is a channel for it. `is_for_user`: it was measured in the user's turn.
  void accept_volts(std::optional<double> volts, bool is_for_user, Time now);

 private:
  bool requests_voltage() const;

  EventQueue& events_;
  std::size_t users_signals_;
  Channels channels_;
  /// As it was last published, with all that discovery has added.
  Discovered described_;
  std::vector<ChannelIndex> requested_;
  std::vector<ChannelIndex> asked_;
};

}  // namespace obd
