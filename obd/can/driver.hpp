#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <variant>

#include "obd/can/bus.hpp"
#include "obd/can/collector.hpp"
#include "obd/protocol/transport/transport.hpp"

namespace obd::can {

struct Settings {
  /// For an interface that is down. Without it, the rate is found by listening.
  std::optional<std::uint32_t> bitrate;
  /// Sends flow control to all ECUs at once, against the standard, as a few cars want it.
  bool functional_flow_control = false;
};

/// OBD on a CAN controller: it turns a request into a frame that the gate passes, and the frames
/// that come back into a reply. The Bus says whether a frame may be sent, and at which bitrate.
class Driver final : public Transport {
 public:
  Driver(Port& port, Settings settings)
      : bus_(port, settings.bitrate), functional_flow_control_(settings.functional_flow_control) {}

  void open(Time now) override;
  void send(const Request& request, Time now) override;
  void read_voltage(Time now) override;
  void stop_traffic(Time now) override;
  void close() override;

  std::optional<Report> poll(Time now) override;
  Time deadline() const override;

 private:
  struct Idle {};
  /// Once the bus has listened, it sends the request, or else reports the opening.
  struct AwaitingBitrate {
    std::optional<Request> held;
  };
  /// Listens for the car's own use of a maker's id, before the first request there.
  struct Holding {
    Time until{};
    Request held;
  };
  struct Asking {
    Collector collector;
  };

  /// Turns an Error into a report.
  template <typename Action>
  void guarded(Action action);

  void await_bitrate(std::optional<Request> held, Time now);
  void report_opened(Time now);
  void listen_to_ecus(Time now);

  void ask(const Request& request, Time now);
  std::optional<SendFailure> transmit(const Request& request, Time now);
  void send_flow_control(const Request& request, CanId sender);
  void finish(Time now);

  void accept(const CanFrame& frame, Time now);
  void accept(BusActive, Time now);
  void accept(const SendFailure& failure, Time now);
  void expire(Time now);

  Bus bus_;
  bool functional_flow_control_;
  std::variant<Idle, AwaitingBitrate, Holding, Asking> state_;
  std::deque<Report> reports_;
  /// That of the latest attempt.
  Protocol protocol_ = Protocol::can_11bit_500k;
  /// Since when the makers' ids have been listened to without a break.
  std::optional<Time> hears_makers_ids_since_;
};

}  // namespace obd::can
