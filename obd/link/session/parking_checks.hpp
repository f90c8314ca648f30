#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "obd/link/session/channels.hpp"
#include "obd/link/session/context.hpp"
#include "obd/link/session/turn.hpp"

namespace obd {

/// Reads what the ParkingDetector needs, where the user does not ask for it often enough: the
/// engine and the wheels, and the signs, which are makers' signals for the speed and for charging.
class ParkingChecks {
 public:
  /// `vehicle` must outlive it.
  ParkingChecks(const SessionContext& context, const Vehicle& vehicle, const Channels& channels,
                Time now);

  Turn turn() const;
  ReadQuery ask_for_rpm() const;
  ReadQuery ask_for_speed() const;
  /// The channel to ask for in a turn for a sign.
  ChannelIndex next_sign() const;

  /// Takes every exchange, whoever has asked.
  void note_reads(const Exchange& exchange, Time now);
  /// Takes the first channel of each request for channels, and the answer if that has ended a turn.
  void note_channel_read(ChannelIndex channel, const std::optional<Answered>& answered, Time now);

 private:
  ReadQuery ask_for(Pid pid) const;
  void note_sign(WantedIndex sign, std::span<const Sample> samples, Time now);

  SessionContext context_;
  const Vehicle& vehicle_;
  Time interval_;
  Time rpm_due_ = never;
  Time speed_due_ = never;

  struct SignChannel {
    std::vector<WantedIndex> signs;
    Time due{};
  };
  std::map<ChannelIndex, SignChannel> sign_channels_;
};

/// Clears the locations of the signs that are not needed, or that take more than one request.
void drop_needless_signs(const SessionContext& context, const Vehicle& vehicle,
                         std::span<std::optional<Location>> locations);

/// Tells the detector the rpm and the speed, if they were asked for.
void note_motion(const Exchange& exchange, ParkingDetector& parking, Time now);

}  // namespace obd
