#include "obd/sim/car/ecu.hpp"

#include <algorithm>
#include <array>

namespace obd::sim {
namespace {

constexpr Pid freeze_code_pid{0x02};
constexpr Pid coolant_pid{0x05};
constexpr Pid rpm_pid{0x0C};
constexpr Pid speed_pid{0x0D};
constexpr Pid ambient_pid{0x46};
/// What a secondary ECU has, if the car has it at all.
constexpr std::array<Pid, 6> shared_pids = {
    status_pid, readiness_identifier, coolant_pid, rpm_pid, speed_pid, Pid{0x42}};

/// A message on the buses older than CAN has seven bytes, with the service and the PID.
constexpr std::size_t short_bus_data_bytes = 5;

void set_pid_bit(Bytes& bitmap, unsigned index) {
  bitmap.at(index / 8) |= static_cast<std::uint8_t>(0x80U >> (index % 8));
}

Address address_of(Protocol protocol, unsigned position) {
  constexpr std::array<Address, 8> usual = {0x10, 0x18, 0x11, 0x1E, 0x28, 0x40, 0x58, 0x60};
  if (!is_can(protocol)) {
    return usual.at(position);
  }
  return has_extended_ids(protocol) ? 0x18DAF100 + usual.at(position) : 0x7E8 + position;
}

/// The ECU that a user's signal names, which is added if the car has none there.
Ecu& named_ecu(std::vector<Ecu>& ecus, const EcuAddress& named, Timeline& timeline,
               const Vehicle& vehicle) {
  const Address address = answering_address(named);
  const auto found = std::ranges::find(ecus, address, &Ecu::address);
  if (found != ecus.end()) {
    return *found;
  }
  return ecus.emplace_back(timeline, vehicle, Ecu::Job::private_data, address);
}

void give_standard_sensor(std::span<Ecu> ecus, const Sensor& sensor, bool split) {
  const Pid pid = sensor.signal->read()->pid;
  const bool second_only = split && (pid == speed_pid || pid == ambient_pid);
  const bool shared = std::ranges::find(shared_pids, pid) != shared_pids.end();
  for (std::size_t index = 0; index < ecus.size(); ++index) {
    if (second_only ? index == 1 : index == 0 || shared) {
      ecus[index].add(sensor);
    }
  }
}

}  // namespace

void Ecu::add(const Sensor& sensor) {
  const Pid pid = sensor.signal->read()->pid;
  const std::array<const Sensor*, 1> alone = {&sensor};
  if (!is_can(timeline_->setup().car.protocol) && length_of(pid, alone) > short_bus_data_bytes) {
    return;
  }
  sensors_[pid].push_back(&sensor);
  if (pid == Scaling::maxima_pid || pid == Scaling::maf_maximum_pid) {
    scaling_.learn(pid, *data(pid, Time::zero()));
  }
}

std::uint8_t Ecu::pid_other_than(std::uint8_t pid) const {
  constexpr std::array<std::uint8_t, 4> candidates = {0x0D, 0x11, 0x0C, 0x05};
  for (const std::uint8_t other : candidates) {
    if (other != pid && has(Pid{other})) {
      return other;
    }
  }
  return status_pid.number;
}

bool Ecu::is_here(const Signal& signal) const {
  const std::optional<EcuAddress>& named = signal.read()->ecu;
  return !named || answering_address(*named) == address_;
}

std::size_t Ecu::length_of(Pid pid, std::span<const Sensor* const> sensors) const {
  const Setup& setup = timeline_->setup();
  std::size_t length = data_length(pid).value_or(0);
  if (length_depends_on_banks(pid)) {
    length = setup.car.four_banks ? 2 : 1;
  } else if (length == 0) {
    for (const Signal* signal : setup.catalogue.find(pid)) {
      length = std::max(length, is_here(*signal) ? bytes_needed(*signal) : 0);
    }
  }
  for (const Sensor* sensor : sensors) {
    length = std::max(length, bytes_needed(*sensor->signal));
  }
  return length;
}

std::optional<Bytes> Ecu::bitmap(Pid first) const {
  constexpr unsigned pids_listed = 32;
  Bytes bits(pids_listed / 8);
  bool any = false;
  for (const auto& [pid, sensors] : sensors_) {
    if (pid.is_standard() && pid.number > first.number) {
      // The last bit says that another bitmap follows.
      set_pid_bit(bits, std::min<unsigned>(pid.number - first.number, pids_listed) - 1);
      any = true;
    }
  }
  return any ? std::optional(bits) : std::nullopt;
}

std::optional<Bytes> Ecu::data(Pid pid, Time when) const {
  const auto found = sensors_.find(pid);
  if (found == sensors_.end()) {
    return pid.is_bitmap() ? bitmap(pid) : std::nullopt;
  }
  Bytes bytes(length_of(pid, found->second));
  // A value that the drive lacks reads as absent, or else as near to zero as its field allows.
  for (const Signal* signal : timeline_->setup().catalogue.find(pid)) {
    if (!signal->support_bit && signal->has_field() && is_here(*signal) &&
        bytes_needed(*signal) <= bytes.size()) {
      encode(*signal, 0, bytes, scaling_);
      encode_no_value(*signal, bytes);
    }
  }
  if ((pid == status_pid || pid == readiness_identifier) && job_ != Job::engine) {
    constexpr std::uint8_t lamp_and_one_code = 0x81;
    bytes.front() = has_gearbox_fault(when) ? lamp_and_one_code : 0;
    return bytes;
  }
  for (const Sensor* sensor : found->second) {
    encode(*sensor->signal, vehicle_->read(*sensor, when), bytes, scaling_);
  }
  return bytes;
}

std::optional<Bytes> Ecu::current(Pid pid, Time now) const {
  if (pid == coolant_pid && timeline_->has(Fault::dead_pid, now)) {
    return std::nullopt;
  }
  std::optional<Bytes> bytes = data(pid, now);
  if (!bytes) {
    return std::nullopt;
  }
  if (pid == speed_pid && timeline_->strikes(Fault::speed_255, now, bytes->front() == 0 ? 1 : 50)) {
    bytes->front() = 0xFF;
  }
  if (pid == rpm_pid && timeline_->has(Fault::short_pid, now)) {
    bytes->pop_back();
  }
  report(pid, *bytes, now);
  return bytes;
}

void Ecu::report(Pid pid, const Bytes& data, Time now) const {
  const Observer& observer = timeline_->setup().observer;
  if (!observer.value || !has(pid)) {
    return;
  }
  for (const Sensor* sensor : sensors_.at(pid)) {
    if (const std::optional<double> value = decode(*sensor->signal, data, scaling_)) {
      observer.value(now, *sensor->signal, *value);
    }
  }
}

std::optional<Bytes> Ecu::frozen(Pid pid, Time now) const {
  const std::optional<Time> since = job_ == Job::engine ? vehicle_->lamp_since(now) : std::nullopt;
  if (pid == freeze_code_pid) {
    const unsigned code = since ? trouble_codes(now).stored.front().bits : 0;
    return Bytes{static_cast<std::uint8_t>(code >> 8U), static_cast<std::uint8_t>(code)};
  }
  if (pid == Pid{0x00}) {
    Bytes bits = bitmap(pid).value_or(Bytes(4));
    set_pid_bit(bits, freeze_code_pid.number - 1);
    bits.front() &= 0x7FU;  // PID 01 is never frozen.
    return bits;
  }
  if (pid.is_bitmap()) {
    return bitmap(pid);
  }
  return since && pid != status_pid ? data(pid, *since) : std::nullopt;
}

bool Ecu::has_gearbox_fault(Time now) const {
  return job_ == Job::secondary && timeline_->has(Fault::gearbox_lamp, now);
}

TroubleCodes Ecu::trouble_codes(Time now) const {
  if (has_gearbox_fault(now)) {
    constexpr TroubleCode wrong_gear_ratio{0x0730};
    return {.stored = {wrong_gear_ratio}};
  }
  return job_ == Job::engine ? vehicle_->trouble_codes(now) : TroubleCodes{};
}

std::vector<Ecu> make_ecus(Timeline& timeline, const Vehicle& vehicle) {
  const Profile& car = timeline.setup().car;
  const bool split = timeline.has(Fault::split_bitmaps);
  const bool odd = timeline.has(Fault::odd_addresses);
  const unsigned count =
      car.powertrain == Powertrain::electric ? 0 : std::max(car.ecus, split ? 2U : 1U);

  std::array<unsigned, 6> positions = {0, 1, 2, 3, 5, 6};
  constexpr unsigned refusing_position = 4;
  if (odd) {
    std::swap(positions[0], positions[2]);
  }
  std::vector<Ecu> ecus;
  ecus.reserve(count);
  for (unsigned index = 0; index < count; ++index) {
    ecus.emplace_back(timeline, vehicle, index == 0 ? Ecu::Job::engine : Ecu::Job::secondary,
                      address_of(car.protocol, positions.at(index)));
  }
  for (const Sensor& sensor : vehicle.sensors()) {
    if (const auto& ecu = sensor.signal->read()->ecu; ecu && is_can(car.protocol)) {
      named_ecu(ecus, *ecu, timeline, vehicle).add(sensor);
    } else {
      give_standard_sensor(std::span(ecus).first(count), sensor, split);
    }
  }
  if (odd) {
    std::ranges::reverse(ecus);
  }
  if (timeline.has(Fault::refusing_ecu)) {
    ecus.emplace(ecus.begin(), timeline, vehicle, Ecu::Job::refusing,
                 address_of(car.protocol, refusing_position));
  }
  return ecus;
}

}  // namespace obd::sim
