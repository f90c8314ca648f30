#pragma once

#include <cstddef>
#include <map>

#include "obd/protocol/bus/can_frame.hpp"
#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/services/exchange.hpp"

namespace obd::can {

/// Gathers the answers of all ECUs to one request, and knows how long to wait for them.
class Collector {
 public:
  Collector(Request request, bool extended_ids, Time sent);

  /// True if the frame's sender now waits for flow control.
  bool accept(const CanFrame& frame, Time now);

  /// Every frame that the request expects has come.
  bool complete() const;
  Time deadline() const;

  Reply finish(Time now);
  const Request& request() const { return request_; }

 private:
  struct Sender {
    isotp::Reassembler reassembler;
    /// Until when it has asked us to wait.
    Time busy_until{};
  };

  void accept_message(Ecu ecu, Sender& sender, Time now);
  void note_broken_off(CanId sender);

  Request request_;
  bool extended_ids_;
  Time sent_;
  std::map<CanId, Sender> senders_;
  std::size_t frames_answered_ = 0;
  Time last_answer_{};
  Reply reply_;
};

}  // namespace obd::can
