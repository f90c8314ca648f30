#pragma once

#include <deque>
#include <optional>
#include <string>

#include "obd/sim/drive/drive.hpp"

namespace obd::sim {

/// The wire between an adapter and its host, on which every byte takes its time.
class SerialLine {
 public:
  /// At zero baud, bytes take no time.
  explicit SerialLine(unsigned baud);

  /// When a byte that the host wrote at `now` has reached the adapter.
  Time arrival(Time now);

  /// Queues text that the adapter has ready at `time`, behind what is queued already.
  void send(std::string text, Time time);
  /// Takes back the text that was not yet ready at `time`.
  void cancel_after(Time time);

  std::optional<Time> next_delivery() const;
  /// What has reached the host by `now`.
  std::string deliver(Time now);

 private:
  struct Piece {
    Time ready{};
    Time delivered{};
    std::string text;
  };

  Time byte_time_;
  Time inbound_free_{};
  std::deque<Piece> outbound_;
};

}  // namespace obd::sim
