#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "obd/link/events.hpp"
#include "obd/link/session/sweep.hpp"
#include "obd/link/session/turn.hpp"
#include "obd/protocol/transport/response_timeout.hpp"
#include "obd/protocol/vehicle/discovery.hpp"
#include "obd/protocol/vehicle/roll_call.hpp"

namespace obd {

/// What can be asked of one car, and how each has fared: it words the requests, and turns readings
/// into samples and into news of channels that fail or recover.
class Channels {
 public:
  using Indices = std::span<const ChannelIndex>;

  /// `locations` has an entry for each of `wanted`. `vehicle` and `wanted` must outlive it.
  Channels(const Vehicle& vehicle, std::span<const Signal> wanted,
           std::span<const std::optional<Location>> locations, bool has_voltage);

  /// As far as the first `users_signals` of the wanted ones go. The rest are the link's own, and so
  /// are the channels past those described.
  Discovered describe(std::size_t users_signals) const;
  std::optional<ChannelIndex> channel_of(WantedIndex signal) const;

  /// The channel that is the adapter's voltage, if that is wanted.
  std::optional<ChannelIndex> voltage() const;
  /// Call it before the first request for them.
  void begin_turn(Indices asked);
  /// Of the next request.
  std::vector<Parameter> parameters(Indices asked) const;
  Request request(Indices asked, const ResponseTimeout& timeouts, Time now) const;

  /// Until then a late reply to a lost request could be taken for the answer to a new one.
  Time quiet_until(Indices asked) const;

  /// Nothing while the channel needs further requests.
  std::optional<Answered> accept(Indices asked, const Exchange& exchange);
  Answered accept_voltage(std::optional<double> volts);

  /// The changes since the last call. Call it only when the car has just answered, as no one
  /// channel is to blame for a silent car.
  std::vector<ChannelChanged> review(Time now);
  /// True if a channel has turned out to fail in company. Then describe() has changed, and all
  /// channels start as working again.
  bool regroup();

  struct Probe {
    ChannelIndex channel;
    Time due;
  };

  /// Of the channels that are down, the next to try.
  std::optional<Probe> next_probe() const;

 private:
  struct Entry {
    /// Nothing for the adapter's voltage.
    std::optional<Parameter> parameter;
    std::vector<WantedIndex> signals;
    bool shareable = false;
    /// Set for computed signals. `parameter` is then the read that is next.
    std::optional<Sweep> sweep;
    Time latency{};
    /// Set if every ECU's answer counts.
    std::optional<RollCall> roll_call;
    bool has_answered = false;

    /// Each of these counts misses in a row: of any request, of shared ones, of sped-up ones.
    unsigned misses = 0;
    unsigned shared_misses = 0;
    unsigned sped_up_misses = 0;
    /// How many more requests go without speed-ups.
    unsigned plain_requests = 0;
    Time quiet_until{};
    Time late_reply_until{};
    std::string error;

    bool down = false;
    Time probe_due{};
    Time probe_gap{};
  };

  Entry& entry_for(const std::optional<Location>& location);
  Channel describe(const Entry& entry, std::vector<EcuAddress>& makers_ecus) const;
  std::optional<Answered> accept_part(ChannelIndex channel, const Exchange& exchange);
  bool is_sped_up(Indices asked) const;
  /// False if the reply has nothing for the channel.
  bool take_samples(Indices asked, std::size_t place, const Exchange& exchange,
                    std::vector<Sample>& samples);
  void note_reading(Entry& entry, bool shared, bool sped_up);
  void note_miss(Entry& entry, bool shared, bool sped_up, const Exchange& exchange);

  const Vehicle& vehicle_;
  std::span<const Signal> wanted_;
  /// By wanted signal: itself, or the equivalent that stands in for it.
  std::vector<const Signal*> read_as_;
  std::vector<Entry> entries_;
  /// Until then no ECU is addressed alone, since each change of address costs an adapter a command.
  Time functional_until_{};
  std::vector<WantedIndex> unsupported_;
  bool regrouped_ = false;
};

}  // namespace obd
