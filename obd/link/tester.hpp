#pragma once

#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "obd/link/parking/wake_detector.hpp"
#include "obd/link/session/session.hpp"
#include "obd/protocol/transport/budget.hpp"
#include "obd/protocol/vehicle/search.hpp"

namespace obd {

/// The life of a link, without a clock or a device: open the transport, search for the car, hold a
/// session, and rest between tries or while the car is parked. Every request leaves from here,
/// within the budget. Link describes the calls.
class Tester {
 public:
  /// `transport` must outlive it.
  Tester(Transport& transport, LinkOptions options);

  void want(std::vector<Signal> signals);
  std::optional<Time> next_slot() const;
  void request(std::span<const ChannelIndex> channels, std::string_view reason);
  void read_diagnosis(Time now);
  void wake(Time now);

  /// Begins to close; advance() until is_closed().
  void close(Time now);
  bool is_closed() const { return phase_ == Phase::closed; }

  /// Call it on any input to the transport, and at the deadline.
  void advance(Time now);
  Time deadline() const;
  std::optional<LinkEvent> take_event();

 private:
  enum class Phase { detached, searching, online, resting, closing, closed };

  /// A car that does not answer.
  struct Silence {
    Time since{};
    /// Nothing: as long as the signs of parking allow.
    std::optional<Time> allowed;
    unsigned rounds = 0;
    /// A sign or a signal has woken the link for it.
    bool woken = false;
    bool reported = false;
  };

  void accept(const Opened& opened);
  void accept(const Reply& reply);
  void accept(const Measured& measured);
  void accept(TrafficHeard);
  void accept(const Lost& lost);
  void accept_search_reply(const Reply& reply);
  void accept_session_reply(const Reply& reply);

  Time slot(std::size_t weight = 1) const;
  Time next_action() const;
  void act();
  void take_turn();
  void act_at_rest();
  void open();
  void send(Query query);
  void read_voltage();

  void start_round();
  void end_session();
  void rest();
  void sleep_or_retry(std::optional<double> volts);
  void sleep(const std::string& cause);
  void wake_on(WakeDetector::Sign sign);
  void try_car_now(std::string_view cause, Time allowed);
  void report(LinkState state, std::string detail, bool needs_user = false);
  bool is_free() const;

  Transport& transport_;
  LinkOptions options_;
  std::vector<Signal> wanted_;
  std::deque<LinkEvent> events_;
  StateChanged reported_;
  bool was_free_ = false;

  Time now_{};
  Phase phase_ = Phase::detached;
  /// The transport owes a report.
  bool busy_ = false;
  /// Of the next opening when detached, and of the next round when resting.
  Time retry_at_{};
  unsigned failed_openings_ = 0;
  Opened opened_;
  Time voltage_due_{};
  /// This car's start may show in nothing but the starter's brief dip.
  bool watches_for_dip_ = false;

  Budget budget_;
  /// Of the request under way, in the budget; zero if there is none.
  std::size_t weight_ = 0;
  Time gap_until_{};
  /// The one last spoken, once there is one.
  std::optional<Protocol> protocol_;

  Search search_;
  std::optional<Session> session_;
  std::optional<ParkingDetector> parking_;
  Time session_ended_{};
  std::optional<Silence> silence_;
  /// The next voltage decides between sleep and another round.
  bool round_has_failed_ = false;
  bool asleep_ = false;
  WakeDetector signs_;
};

}  // namespace obd
