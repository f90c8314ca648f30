#pragma once

#include <map>
#include <optional>
#include <vector>

#include "obd/sim/car/reply.hpp"
#include "obd/sim/car/vehicle.hpp"

namespace obd::sim {

/// What one control unit knows. services.hpp says how it is asked.
class Ecu {
 public:
  enum class Job : std::uint8_t {
    /// Has the VIN, the lamp, the codes and the freeze frame.
    engine,
    /// Repeats a few of the engine's values, and may have a code of its own.
    secondary,
    /// Has only users' own signals, and takes no part in OBD.
    private_data,
    /// Refuses every request.
    refusing,
  };

  Ecu(Timeline& timeline, const Vehicle& vehicle, Job job, Address address)
      : timeline_(&timeline), vehicle_(&vehicle), job_(job), address_(address) {}

  void add(const Sensor& sensor);

  Job job() const { return job_; }
  Address address() const { return address_; }
  bool has(Pid pid) const { return sensors_.contains(pid); }
  /// Some PID of service 01 that it has, other than `pid` if it can.
  std::uint8_t pid_other_than(std::uint8_t pid) const;

  /// The data of a PID or of a bitmap, as a reply sent at `now` holds it.
  std::optional<Bytes> current(Pid pid, Time now) const;
  /// Likewise from the freeze frame, which also has PID 02.
  std::optional<Bytes> frozen(Pid pid, Time now) const;
  TroubleCodes trouble_codes(Time now) const;

 private:
  bool is_here(const Signal& signal) const;
  std::size_t length_of(Pid pid, std::span<const Sensor* const> sensors) const;
  std::optional<Bytes> bitmap(Pid first) const;
  std::optional<Bytes> data(Pid pid, Time when) const;
  bool has_gearbox_fault(Time now) const;
  void report(Pid pid, const Bytes& data, Time now) const;

  Timeline* timeline_;
  const Vehicle* vehicle_;
  Job job_;
  Address address_;
  std::map<Pid, std::vector<const Sensor*>> sensors_;
  Scaling scaling_;
};

/// The ECUs of the profile, in the order in which they answer.
std::vector<Ecu> make_ecus(Timeline& timeline, const Vehicle& vehicle);

}  // namespace obd::sim
