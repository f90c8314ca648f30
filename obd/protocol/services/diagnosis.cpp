#include "obd/protocol/services/diagnosis.hpp"

#include <algorithm>
#include <array>

#include "obd/protocol/vehicle/roll_call.hpp"
#include "obd/signals/trouble_code.hpp"

namespace obd {
namespace {

/// What a mechanic looks at first: load, temperatures, trims, air, speeds. Each costs a request.
constexpr std::array<std::uint8_t, 10> frozen_pids{0x04, 0x05, 0x06, 0x07, 0x0B,
                                                   0x0C, 0x0D, 0x0F, 0x10, 0x11};

/// 42, the PID and the frame's number.
constexpr std::size_t frozen_prefix_bytes = 3;

/// Service 19 of ISO 14229, as SAE J1979-2 uses it.
namespace uds {
constexpr std::uint8_t by_mask = 0x42;
constexpr std::uint8_t permanent = 0x55;
constexpr std::uint8_t snapshot = 0x04;
constexpr std::uint8_t emissions_group = 0x33;
constexpr std::uint8_t confirmed_status = 0x08;
constexpr std::uint8_t pending_status = 0x04;
constexpr std::uint8_t any_severity = 0xFF;
/// 59 04, the code, its status, the record's number and the count of identifiers.
constexpr std::size_t snapshot_prefix_bytes = 8;
}  // namespace uds

/// Nothing if the car has no known place for the lamp.
std::optional<Parameter> lamp_parameter(const Vehicle& vehicle) {
  if (vehicle.source_of(status_pid) != nullptr) {
    return Parameter{.pid = status_pid, .length = data_length(status_pid)};
  }
  if (vehicle.dialect == Dialect::j1979_2) {
    return Parameter{.pid = readiness_identifier};
  }
  return std::nullopt;
}

TroubleCode code_at(ByteView bytes) {
  return {static_cast<std::uint16_t>(big_endian(bytes.first(2)))};
}

/// A snapshot holds no lengths either, so it is believed up to the first PID whose length is
/// unknown.
std::vector<PidData> walk_snapshot(ByteView values, std::size_t trim_bytes) {
  std::vector<PidData> found =
      split_by_standard(service::data_by_identifier, values, trim_bytes).pids;
  if (!found.empty() && !data_length(found.back().pid) &&
      !length_depends_on_banks(found.back().pid)) {
    found.pop_back();
  }
  return found;
}

}  // namespace

DiagnosisReader::DiagnosisReader(const Vehicle& vehicle, DiagnosisScope scope)
    : vehicle_(vehicle), scope_(scope), steps_(code_steps(vehicle.dialect)) {
  if (scope == DiagnosisScope::codes) {
    std::erase_if(steps_, [](const Step& step) { return step.kind >= Kind::frozen_code; });
  }
  if (scope == DiagnosisScope::monitors && is_can(vehicle.protocol) &&
      vehicle.dialect == Dialect::j1979) {
    monitors_.emplace();
  }
  if (const auto lamp = lamp_parameter(vehicle)) {
    steps_.push_front({Kind::lamp, request_for(vehicle.dialect, {&lamp->pid, 1}), 3});
  }
}

std::deque<DiagnosisReader::Step> DiagnosisReader::code_steps(Dialect dialect) {
  if (dialect == Dialect::j1979) {
    // Older cars answer neither for permanent codes nor for a frame that they have not stored.
    return {{Kind::stored, {service::stored_codes}, 3},
            {Kind::pending, {service::pending_codes}},
            {Kind::permanent, {service::permanent_codes}},
            {Kind::frozen_code, {service::freeze_frame, 0x02, 0}}};
  }
  const auto with_status = [](std::uint8_t status) -> Bytes {
    return {service::code_information, uds::by_mask, uds::emissions_group, status,
            uds::any_severity};
  };
  return {{Kind::stored, with_status(uds::confirmed_status), 3},
          {Kind::pending, with_status(uds::pending_status)},
          {Kind::permanent, {service::code_information, uds::permanent, uds::emissions_group}}};
}

Query DiagnosisReader::query() const {
  if (steps_.empty()) {
    return monitors_->query();
  }
  const Step& step = steps_.front();
  Query query{.request = {.payload = step.payload, .optional = true},
              .purpose = Purpose::trouble_codes};
  if (step.kind >= Kind::frozen_code) {
    query.purpose = Purpose::freeze_frame;
  }
  if (step.kind > Kind::frozen_code && vehicle_.speed_ups.physical) {
    query.request.physical = frozen_ecu_->can_address();
  }
  return query;
}

void DiagnosisReader::accept(const Reply& reply) {
  if (steps_.empty()) {
    monitors_->accept(reply);
    diagnosis_.monitors = monitors_->results();
    return;
  }
  const Step step = steps_.front();
  bool settled = false;
  if (step.kind == Kind::lamp) {
    settled = accept_lamp(reply);
  } else if (step.kind <= Kind::permanent) {
    settled = accept_codes(step, reply);
  } else {
    settled = accept_frozen(step, reply);
  }
  if (settled || --steps_.front().tries == 0) {
    if (step.kind == Kind::stored && vehicle_.dialect == Dialect::j1979_2 &&
        scope_ != DiagnosisScope::codes) {
      plan_snapshot();
    }
    codes_.reset();
    steps_.pop_front();
  }
}

bool DiagnosisReader::accept_lamp(const Reply& reply) {
  const Parameter asked = *lamp_parameter(vehicle_);
  const auto readings = readings_of_all_ecus(vehicle_.dialect, {&asked, 1}, 0, reply);
  const bool all_answered =
      RollCall(vehicle_, asked.pid).check(readings) && reply.broken_off.empty();
  if (const auto lamp = merge(*catalogue_.find("mil"), readings, all_answered)) {
    diagnosis_.lamp_on = *lamp != 0;
  }
  for (const EcuReading& reading : readings) {
    const double count = decode(*catalogue_.find("dtc_count"), reading.data).value_or(0);
    code_counts_[reading.ecu] =
        std::max(code_counts_[reading.ecu], static_cast<std::size_t>(count));
  }
  if (all_answered && !readings.empty() && asked.pid == status_pid) {
    diagnosis_.readiness = readiness_of(readings);
  }
  return all_answered && !readings.empty();
}

bool DiagnosisReader::accept_codes(const Step& step, const Reply& reply) {
  if (!codes_) {
    codes_.emplace(vehicle_, step.payload,
                   step.kind == Kind::stored ? code_counts_ : std::map<Ecu, std::size_t>{});
  }
  codes_->accept(reply);
  const std::array lists{&diagnosis_.stored, &diagnosis_.pending, &diagnosis_.permanent};
  CodeList& list = *lists.at(static_cast<std::size_t>(step.kind) - 1);
  list = codes_->list();
  return list.complete;
}

void DiagnosisReader::plan_snapshot() {
  if (!codes_->found().empty()) {
    const auto& [ecu, code] = codes_->found().front();
    frozen_ecu_ = ecu;
    steps_.push_back(
        {Kind::snapshot, {service::code_information, uds::snapshot, code[0], code[1], code[2], 0}});
  } else if (diagnosis_.stored.complete) {
    diagnosis_.freeze_frame_code = "";
  }
}

bool DiagnosisReader::accept_frozen(const Step& step, const Reply& reply) {
  bool settled = false;
  for (const Message& message : reply.messages) {
    if (step.kind == Kind::frozen_code || may_be_from(message, *frozen_ecu_)) {
      const bool taken = answers(step.payload, message.bytes) && take_frozen(step.kind, message);
      settled = settled || taken;
    }
  }
  if (step.kind != Kind::frozen_code || frozen_ecu_) {
    return settled;
  }
  // One ECU's "none" must not hide the loss of another's answer, if there are codes at all.
  const bool has_codes = !diagnosis_.stored.complete || !diagnosis_.stored.codes.empty();
  if (unfrozen_.size() >= (has_codes ? vehicle_.ecus.size() : 1)) {
    diagnosis_.freeze_frame_code = "";
  }
  return diagnosis_.freeze_frame_code.has_value();
}

/// False if the message has the wrong length.
bool DiagnosisReader::take_frozen(Kind kind, const Message& message) {
  const ByteView bytes = message.bytes;
  if (kind == Kind::snapshot) {
    take_snapshot(bytes);
    return true;
  }
  if (bytes.size() <= frozen_prefix_bytes) {
    return false;
  }
  const Pid pid{bytes[1]};
  const std::size_t left = bytes.size() - frozen_prefix_bytes;
  const std::size_t length = data_length(pid).value_or(std::min<std::size_t>(left, 2));
  if (!ends_at(message, frozen_prefix_bytes + length)) {
    return false;
  }
  const ByteView data = bytes.subspan(frozen_prefix_bytes, length);
  if (kind == Kind::frozen_code) {
    take_frozen_code(message.ecu, data);
  } else if (kind == Kind::frozen_bitmap) {
    take_frozen_bitmap(data);
  } else {
    take_frozen_value(pid, data);
  }
  return true;
}

void DiagnosisReader::take_frozen_code(Ecu ecu, ByteView data) {
  if (code_at(data).bits == 0) {
    unfrozen_.insert(ecu);
  } else if (!frozen_ecu_) {
    frozen_ecu_ = ecu;
    diagnosis_.freeze_frame_code = to_string(code_at(data));
    steps_.push_back({Kind::frozen_bitmap, {service::freeze_frame, 0x00, 0}});
  }
}

void DiagnosisReader::take_frozen_bitmap(ByteView data) {
  if (steps_.size() > 1) {
    return;
  }
  const std::bitset<pids_per_bitmap> bits = big_endian(data);
  for (const std::uint8_t pid : frozen_pids) {
    if (bits[pids_per_bitmap - pid]) {
      steps_.push_back({Kind::frozen_pid, {service::freeze_frame, pid, 0}});
    }
  }
}

void DiagnosisReader::take_snapshot(ByteView message) {
  if (message.size() <= uds::snapshot_prefix_bytes) {
    diagnosis_.freeze_frame_code = "";
    return;
  }
  diagnosis_.freeze_frame_code = to_string(code_at(message.subspan(2)));
  const ByteView values = message.subspan(uds::snapshot_prefix_bytes);
  const auto two_banks = walk_snapshot(values, 1);
  const auto four_banks = walk_snapshot(values, 2);
  for (const PidData& value : four_banks.size() > two_banks.size() ? four_banks : two_banks) {
    take_frozen_value(value.pid, value.data);
  }
}

void DiagnosisReader::take_frozen_value(Pid pid, ByteView data) {
  const auto signals = catalogue_.find(pid);
  if (signals.empty()) {
    return;
  }
  const Signal& signal = *signals.front();
  const auto value = decode(signal, data, vehicle_.scaling_of(*frozen_ecu_));
  std::vector<FrozenValue>& frame = diagnosis_.freeze_frame;
  if (value && std::ranges::find(frame, signal.name, &FrozenValue::signal) == frame.end()) {
    frame.push_back({signal.name, *value});
  }
}

}  // namespace obd
