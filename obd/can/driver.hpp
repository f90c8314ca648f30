#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>

#include "obd/can/collector.hpp"
#include "obd/can/port.hpp"
#include "obd/protocol/transport/transport.hpp"

namespace obd::can {

struct Settings {
  /// For an interface that is down. Without it, the rate is found by listening.
  std::optional<std::uint32_t> bitrate;
  /// Sends flow control to all ECUs at once, against the standard, as a few cars want it.
  bool functional_flow_control = false;
};

/// OBD on a CAN controller. An interface that is up is used as it is; one that is down becomes ours
/// to set up.
class Driver final : public Transport {
 public:
  Driver(Port& port, Settings settings) : port_(port), settings_(settings) {}

  void open(Time now) override;
  void send(const Request& request, Time now) override;
  void read_voltage(Time now) override;
  void stop_traffic(Time now) override;
  void close() override;

  std::optional<Report> poll(Time now) override;
  Time deadline() const override;

 private:
  enum class State { closed, finding_bitrate, idle, asking, listening };

  /// Turns an Error into a report.
  template <typename Action>
  void guarded(Action action);

  void begin(Time now);
  void listen_at(std::uint32_t bitrate, Time now);
  void adopt_bitrate();
  void report_opened();

  void ask(const Request& request, Time now);
  bool prepare(Protocol protocol);
  void send_flow_control(CanId sender);
  void finish(Time now);
  void fail(const std::string& error, Time now);
  void stop_disturbing(Time now);

  void accept(const CanFrame& frame, Time now);
  void accept(Confirmed, Time now);
  void accept(BusEvent event, Time now);
  void hear_traffic(Time now);
  void expire(Time now);
  void take_back_frames();
  void start(Mode mode);
  bool guesses_bitrate() const { return owns_interface_ && !bitrate_proven_; }

  Port& port_;
  Settings settings_;
  State state_ = State::closed;
  std::deque<Report> reports_;
  /// Of listening at one bitrate, or of a listening port's deafness.
  Time timer_ = never;

  /// It was down, so its set-up is ours.
  bool owns_interface_ = false;
  std::uint32_t bitrate_ = 0;
  /// A clean frame has been heard at this bitrate, or the user has named it.
  bool bitrate_proven_ = false;
  std::set<std::uint32_t> harmful_bitrates_;
  bool ever_answered_ = false;
  Protocol protocol_ = Protocol::can_11bit_500k;

  std::optional<Collector> collector_;
  /// A request waits in the controller's queue. More would leave in a burst when the bus wakes.
  bool unconfirmed_ = false;
  /// A stale request has left at last, outside the budget's count.
  Time quiet_until_{};
};

}  // namespace obd::can
