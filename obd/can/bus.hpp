#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <variant>

#include "obd/can/controller.hpp"
#include "obd/can/error_state.hpp"
#include "obd/can/transmit_queue.hpp"

namespace obd::can {

/// Why a request has not gone out, or has harmed the bus.
struct SendFailure {
  std::string cause;
  /// No bitrate is left to try.
  bool is_final = false;
};

/// A bus that was watched carries traffic.
struct BusActive {};

/// Owns a CAN interface: its bitrate, its controller's state, and the listening. It knows nothing
/// of what frames mean, and sends none of its own. Until an ECU has answered, the first sign of
/// errors stops the sending. Any call but close() may throw Error, after which only close() helps.
class Bus {
 public:
  /// A SendFailure ends the exchange that is under way.
  using Event = std::variant<CanFrame, BusActive, SendFailure>;

  /// `bitrate` is for an interface that is down. Without it, the rate is found by listening.
  Bus(Port& port, std::optional<std::uint32_t> bitrate)
      : port_(port),
        has_given_bitrate_(bitrate.has_value()),
        controller_(port, bitrate),
        bitrates_(bitrate) {}
  Bus(const Bus&) = delete;
  Bus& operator=(const Bus&) = delete;
  ~Bus() { close(); }

  /// Goes on to find_bitrate().
  void open(base::Time now);
  void close();
  bool is_open() const { return !std::holds_alternative<Closed>(state_); }
  std::string name() const { return port_.name(); }
  void throw_if_bus_off() const;

  /// Call it on input and at the deadline, until it gives nothing.
  std::optional<Event> poll(base::Time now);
  base::Time deadline() const;

  /// Listens at one bitrate after another, if the rate is ours to guess, and then stands by.
  void find_bitrate(base::Time now);
  /// The frames that come meanwhile may be corrupt.
  bool is_finding_bitrate() const { return std::holds_alternative<FindingBitrate>(state_); }
  /// The bus has changed since, so find_bitrate() must come before the next request.
  bool is_bitrate_outdated() const { return bitrates_.is_outdated(); }
  bool can_run_at(std::uint32_t bitrate) const;
  /// Whether watch() will notice traffic.
  bool hears_traffic() const { return controller_.can_listen() || !controller_.is_guessing(); }

  /// Waits for the bus to become active, at next to no cost. It sets the filter as it needs.
  void watch(base::Time now);
  /// Ends whatever it was doing, and only passes frames on.
  void stand_by() { state_ = StandingBy{}; }
  void set_filter(Filter filter) { port_.set_filter(filter); }

  /// Gets ready for a request that looks for the car at this rate.
  [[nodiscard]] std::optional<SendFailure> prepare_attempt(std::uint32_t bitrate);
  /// Nothing if a request may be sent now.
  [[nodiscard]] std::optional<SendFailure> check_queue(base::Time now) const;
  /// Sends a request, which must have passed the gate.
  [[nodiscard]] std::optional<SendFailure> begin_exchange(const CanFrame& request, bool is_attempt);
  void send_flow_control(const CanFrame& frame) { port_.send(frame); }
  void end_answered_exchange();
  /// Says why there was no answer, if the controller knows.
  [[nodiscard]] std::optional<SendFailure> end_unanswered_exchange();

 private:
  struct Closed {};
  struct FindingBitrate {
    base::Time until{};
  };
  struct StandingBy {};
  struct Exchanging {
    bool is_attempt = false;
  };
  struct Watching {
    /// The end of a spell of deafness, or the time to listen at the other bitrate.
    base::Time until = base::never;
    bool deaf = false;
  };

  void listen_further(base::Time now);
  void expire(base::Time now);

  void accept(const CanFrame& frame, base::Time now);
  void accept(Confirmed, base::Time now);
  void accept(BusEvent event, base::Time now);
  void accept_error_at_rest(BusEvent event, base::Time now);
  void hear_traffic(base::Time now);

  SendFailure stop_disturbing(BusEvent sign);
  void take_back_frames();

  Port& port_;
  bool has_given_bitrate_;
  Controller controller_;
  BitrateSearch bitrates_;
  ErrorState errors_;
  TransmitQueue queue_;
  std::variant<Closed, FindingBitrate, StandingBy, Exchanging, Watching> state_;
  std::deque<Event> events_;
};

}  // namespace obd::can
