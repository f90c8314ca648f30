#pragma once

#include "obd/link/link.hpp"
#include "obd/link/parking/presence.hpp"
#include "obd/link/session/session.hpp"
#include "obd/link/transmitter.hpp"
#include "obd/protocol/vehicle/search.hpp"

namespace obd {

/// The life of a link, without a clock or a device: open the transport, search for the car, hold a
/// session, and rest between tries or while the car is parked. docs/architecture.md draws the
/// states.
class Tester final : public Link {
 public:
  Tester(std::shared_ptr<Transport> transport, LinkOptions options);

  void want(std::vector<Signal> signals) override;
  std::optional<Time> next_slot() const override;
  void request(std::span<const ChannelIndex> channels) override { session()->request(channels); }
  void read_diagnosis(DiagnosisScope scope, Time now) override;
  std::optional<LinkEvent> take_event() override;
  void wake(Time now) override;
  void close(Time now) override;
  bool is_closed() const override { return std::holds_alternative<Closed>(state_); }

  Time deadline() const override;
  void advance(Time now) override;
  bool has_events() const override { return !events_.waiting.empty(); }

 private:
  struct Disconnected {
    Time reopen_at{};
  };
  struct Opening {};
  struct Searching {};
  /// The traffic is being stopped, and the voltage then decides between a retry and sleep.
  struct Unanswered {};
  /// Nothing is sent to the car. Only the adapter's voltage and the bus are watched.
  struct Resting {
    Time retry_at = never;
  };
  struct Closing {
    Time give_up_at{};
  };
  struct Closed {};
  using State =
      std::variant<Disconnected, Opening, Searching, Session, Unanswered, Resting, Closing, Closed>;

  Session* session() { return std::get_if<Session>(&state_); }
  bool is_free() const;
  Time next_action() const;
  void act();
  void act_at_rest(Time retry_at);
  void send(Query query);

  void accept(const Opened& opened);
  void accept(const Reply& reply);
  void accept(const Measured& measured);
  void accept(TrafficHeard);
  void accept(const Lost& lost);
  void accept_search_reply(const Reply& reply);

  void fall_silent(const std::string& cause);
  void report_setback(Setback::Kind kind, std::string detail);

  void open();
  void start_round();
  /// Ends a session, if there is one.
  void enter(auto state);
  void stop_traffic(auto state);
  void finish_closing();
  void sleep_or_retry(std::optional<double> volts);
  void sleep(const std::string& cause);
  void wake_on(WakeDetector::Sign sign);
  void try_car_now(std::string_view cause, Time allowed);

  LinkOptions options_;
  std::vector<Signal> wanted_;
  EventQueue events_;
  Transmitter transmitter_;
  Presence presence_;
  Search search_;
  State state_;

  Time now_{};
  /// What the device said when it was last opened.
  Opened opened_;
  /// As the last session left it.
  std::optional<Vehicle> vehicle_;
  unsigned failed_openings_ = 0;
  Time voltage_due_{};
  /// As of the last advance(), to tell when an Idle is due.
  bool was_free_ = false;
};

}  // namespace obd
