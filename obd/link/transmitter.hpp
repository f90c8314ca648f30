#pragma once

#include <algorithm>
#include <memory>

#include "obd/protocol/transport/budget.hpp"
#include "obd/protocol/transport/transport.hpp"

namespace obd {

/// Gives a transport one job at a time, and knows when the budget and the bus allow the next.
class Transmitter {
 public:
  Transmitter(std::shared_ptr<Transport> transport, double budget)
      : transport_(std::move(transport)), budget_(budget) {}

  Transport& transport() const { return *transport_; }
  /// The transport owes a report.
  bool is_busy() const { return job_.has_value(); }
  std::size_t cap() const { return budget_.cap(); }
  /// When the next request may leave, if it can put `weight` requests on the bus.
  Time slot(std::size_t weight = 1) const {
    return std::max(budget_.next_slot(weight), gap_until_);
  }
  /// Only on the K-line does an adapter go on talking by itself.
  bool sends_keep_alives() const { return protocol_ && is_k_line(*protocol_); }

  /// Starts a job that puts nothing on the bus: open(), read_voltage() or stop_traffic().
  void start(void (Transport::*job)(Time), Time now);
  void send(const Request& request, Time now);
  /// For a voltage that the user has asked for.
  void take_turn(Time now) { budget_.take_turn(now); }
  std::optional<Report> poll(Time now);

 private:
  struct Job {
    /// In the budget.
    std::size_t weight = 0;
    bool is_attempt = false;
  };

  std::shared_ptr<Transport> transport_;
  Budget budget_;
  std::optional<Job> job_;
  /// The one last spoken, once there is one.
  std::optional<Protocol> protocol_;
  Time gap_until_{};
};

}  // namespace obd
