#pragma once

#include <optional>
#include <set>
#include <vector>

#include "obd/protocol/bus/can_frame.hpp"
#include "obd/sim/car/request_counter.hpp"
#include "obd/sim/car/services.hpp"
#include "obd/sim/report/reported_car.hpp"

namespace obd::sim {

/// The car behind the port, in whole messages: a request in, the ECUs' timed replies out.
class Car {
 public:
  Car(const Setup& setup, double drive_speed);
  Car(const Car&) = delete;
  Car& operator=(const Car&) = delete;

  /// `request` is not empty. Without an address it goes to every ECU. The replies come in order.
  std::vector<Reply> ask(ByteView request, std::optional<Address> to, Time now);
  /// Whether there is an ECU at the address, and it is awake.
  bool listens(Address address, Time now) const;
  /// The maker's ECU that listens on this id, to frames with this first byte; null if there is
  /// none.
  const EcuAddress* makers_ecu(CanId request, std::uint8_t first_byte) const;
  /// The one that answers on this id.
  const EcuAddress* makers_ecu(Address answering) const;
  /// Counts a request that no ECU can make sense of, or need answer.
  void count_request(Time now);
  /// On a slow bus the replies end well after the ECUs have them ready.
  void finish_replying(Time end) { last_reply_ = end; }

  /// The frames of a reply on CAN, less any that a fault loses.
  std::vector<CanFrame> frames_of(const Reply& reply);
  /// When the car may next send a CAN frame of its own after `now`; nothing if it never will.
  std::optional<Time> next_traffic(Time now) const;
  /// Nothing while it is parked.
  std::optional<CanFrame> traffic(Time now) const;

  Timeline& timeline() { return timeline_; }
  const Timeline& timeline() const { return timeline_; }
  const Profile& profile() const { return timeline_.setup().car; }
  const Vehicle& vehicle() const { return vehicle_; }
  const RequestCounter& counter() const { return counter_; }

 private:
  bool hears(Time now);
  void take_offence(ByteView request, Time now);
  std::vector<Bytes> messages_from(const Ecu& ecu, const EcuRequest& question);
  std::optional<Refusal> refusal_by_fault(const Ecu& ecu, const EcuRequest& question) const;
  std::vector<Bytes> answer_another_pid(const Ecu& ecu, const EcuRequest& question) const;

  Timeline timeline_;
  Vehicle vehicle_;
  std::vector<Ecu> ecus_;
  std::set<EcuAddress> makers_ecus_;
  std::optional<ReportedCar> reported_;
  RequestCounter counter_;
  std::optional<Time> last_reply_;
};

}  // namespace obd::sim
