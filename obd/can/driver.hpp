#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string_view>
#include <variant>

#include "obd/can/collector.hpp"
#include "obd/can/controller.hpp"
#include "obd/protocol/transport/transport.hpp"

namespace obd::can {

struct Settings {
  /// For an interface that is down. Without it, the rate is found by listening.
  std::optional<std::uint32_t> bitrate;
  /// Sends flow control to all ECUs at once, against the standard, as a few cars want it.
  bool functional_flow_control = false;
};

/// OBD on a CAN controller. Until an ECU has answered, the first sign of errors on the bus stops
/// it.
class Driver final : public Transport {
 public:
  Driver(Port& port, Settings settings)
      : port_(port),
        settings_(settings),
        controller_(port, settings.bitrate),
        bitrates_(settings.bitrate) {}
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  ~Driver() override { close(); }

  void open(Time now) override;
  void send(const Request& request, Time now) override;
  void read_voltage(Time now) override;
  void stop_traffic(Time now) override;
  void close() override;

  std::optional<Report> poll(Time now) override;
  Time deadline() const override;

 private:
  struct Closed {};
  struct Idle {};
  /// Listens at one bitrate after another. Then it sends the request, or else reports the opening.
  struct FindingBitrate {
    Time until{};
    std::optional<Request> held;
  };
  /// Listens for the car's own use of a maker's id, before the first request there.
  struct Holding {
    Time until{};
    Request held;
  };
  struct Asking {
    Collector collector;
    bool is_attempt = false;
  };
  /// Waits for the car to stir.
  struct Watching {
    /// The end of a spell of deafness, or the time to listen at the other bitrate.
    Time until = never;
    bool deaf = false;
  };
  using State = std::variant<Closed, Idle, FindingBitrate, Holding, Asking, Watching>;

  /// Turns an Error into a report.
  template <typename Action>
  void guarded(Action action);

  void find_bitrate(std::optional<Request> held, Time now);
  void listen_further(std::optional<Request> held, Time now);
  void report_opened(Time now);
  void watch(Time now);

  void ask(const Request& request, Time now);
  bool prepare(Protocol protocol, Time now);
  void transmit(const Request& request, Time now);
  void send_flow_control(const Request& request, CanId sender);
  void listen_to_ecus(Time now);
  void finish(Time now);
  void fail(Reply reply, Time now);
  void stop_disturbing(std::string_view sign, Time now);
  void take_back_frames();

  void accept(const CanFrame& frame, Time now);
  void accept(Confirmed, Time now);
  void accept(BusEvent event, Time now);
  void hear_traffic(Time now);
  void expire(Time now);

  Port& port_;
  Settings settings_;
  Controller controller_;
  BitrateSearch bitrates_;
  State state_;
  std::deque<Report> reports_;
  Protocol protocol_ = Protocol::can_11bit_500k;

  /// The bus has stirred since the bitrates were last listened to.
  bool must_listen_again_ = false;
  /// The sign of errors that has come between requests, which keeps the next from being sent.
  std::optional<std::string_view> errors_at_rest_;
  /// The controller reports missing acknowledgements, which explain its rising count of send
  /// errors.
  bool lacks_acknowledgement_ = false;
  bool is_bus_off_ = false;
  /// Since when the makers' ids have been listened to without a break.
  std::optional<Time> hears_makers_ids_since_;
  /// Attempts in a row that have ended in bus-off, at a bitrate that has worked before.
  unsigned bus_offs_ = 0;
  /// A request waits in the controller's queue. More would leave in a burst when the bus wakes.
  bool unconfirmed_ = false;
  /// A stale request has left at last, outside the budget's count.
  Time quiet_until_{};
};

}  // namespace obd::can
