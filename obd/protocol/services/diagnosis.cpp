#include "obd/protocol/services/diagnosis.hpp"

#include <algorithm>
#include <array>
#include <functional>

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

/// Where the codes lie in a reply.
struct CodeList {
  std::size_t start;
  std::size_t record_bytes;
  std::size_t code_offset = 0;
};

/// Nothing if the message does not hold what it announces.
std::optional<CodeList> code_list(const Vehicle& vehicle, ByteView message) {
  if (vehicle.dialect == Dialect::j1979_2) {
    // A record is a severity (not for permanent codes), three bytes of code and a status.
    return message[1] == uds::by_mask ? CodeList{6, 5, 1} : CodeList{5, 4};
  }
  if (!is_can(vehicle.protocol)) {
    return CodeList{1, 2};
  }
  const std::size_t end = message.size() < 2 ? 2 : 2 + 2 * std::size_t{message[1]};
  if (message.size() < end || !std::ranges::all_of(message.subspan(end), std::logical_not())) {
    return std::nullopt;
  }
  return CodeList{2, 2};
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

DiagnosisReader::DiagnosisReader(const Vehicle& vehicle) : vehicle_(vehicle) {
  if (vehicle.dialect == Dialect::j1979) {
    // Older cars answer neither for permanent codes nor for a frame that they have not stored.
    steps_ = {{Kind::stored, {service::stored_codes}, 3},
              {Kind::pending, {service::pending_codes}},
              {Kind::permanent, {service::permanent_codes}},
              {Kind::frozen_code, {service::freeze_frame, 0x02, 0}}};
    return;
  }
  const auto with_status = [](std::uint8_t status) -> Bytes {
    return {service::code_information, uds::by_mask, uds::emissions_group, status,
            uds::any_severity};
  };
  steps_ = {{Kind::stored, with_status(uds::confirmed_status), 3},
            {Kind::pending, with_status(uds::pending_status)},
            {Kind::permanent, {service::code_information, uds::permanent, uds::emissions_group}}};
}

Query DiagnosisReader::query() const {
  const Step& step = steps_.front();
  Query query{.request = {.payload = step.payload}, .purpose = Purpose::trouble_codes};
  if (step.kind >= Kind::frozen_code) {
    query.purpose = Purpose::freeze_frame;
  }
  if (step.kind > Kind::frozen_code && vehicle_.speed_ups.physical) {
    query.request.physical = frozen_ecu_->can_address();
  }
  return query;
}

void DiagnosisReader::accept(const Reply& reply) {
  const Step step = steps_.front();
  bool settled = false;
  for (const Message& message : reply.messages) {
    if (step.kind > Kind::frozen_code && !may_be_from(message, *frozen_ecu_)) {
      continue;
    }
    if (answers(step.payload, message.bytes)) {
      take(step.kind, message);
      settled = true;
    }
    settled = settled || refusal(step.payload, message.bytes);
  }
  // One ECU's "none" must not hide the loss of the list that another has sent.
  const bool incomplete = step.kind == Kind::stored && diagnosis_.stored.empty() &&
                          reply.messages.size() < vehicle_.ecus.size();
  if ((settled && !incomplete) || --steps_.front().tries == 0) {
    steps_.pop_front();
  }
}

void DiagnosisReader::take(Kind kind, const Message& message) {
  const ByteView bytes = message.bytes;
  if (kind <= Kind::permanent) {
    take_codes(kind, message);
  } else if (kind == Kind::snapshot) {
    take_snapshot(bytes);
  } else if (bytes.size() <= frozen_prefix_bytes) {
    return;
  } else if (kind == Kind::frozen_code) {
    take_frozen_code(message);
  } else if (kind == Kind::frozen_bitmap) {
    take_frozen_bitmap(bytes.subspan(frozen_prefix_bytes));
  } else {
    take_frozen_value(Pid{bytes[1]}, bytes.subspan(frozen_prefix_bytes));
  }
}

void DiagnosisReader::take_codes(Kind kind, const Message& message) {
  const auto list = code_list(vehicle_, message.bytes);
  if (!list) {
    return;
  }
  diagnosis_.answered = diagnosis_.answered || kind == Kind::stored;
  const std::array lists{&diagnosis_.stored, &diagnosis_.pending, &diagnosis_.permanent};
  std::vector<std::string>& codes = *lists.at(static_cast<std::size_t>(kind));
  for (std::size_t at = list->start; at + list->record_bytes <= message.bytes.size();
       at += list->record_bytes) {
    const ByteView record = ByteView(message.bytes).subspan(at + list->code_offset);
    const std::string code = to_string(code_at(record));
    if (code_at(record).bits == 0 || std::ranges::find(codes, code) != codes.end()) {
      continue;
    }
    codes.push_back(code);
    if (vehicle_.dialect == Dialect::j1979_2 && kind == Kind::stored && !frozen_ecu_) {
      frozen_ecu_ = message.ecu;
      steps_.push_back(
          {Kind::snapshot,
           {service::code_information, uds::snapshot, record[0], record[1], record[2], 0}});
    }
  }
}

void DiagnosisReader::take_frozen_code(const Message& message) {
  const ByteView data = ByteView(message.bytes).subspan(frozen_prefix_bytes);
  if (frozen_ecu_ || data.size() < 2 || code_at(data).bits == 0) {
    return;
  }
  frozen_ecu_ = message.ecu;
  diagnosis_.freeze_frame_code = to_string(code_at(data));
  steps_.push_back({Kind::frozen_bitmap, {service::freeze_frame, 0x00, 0}});
}

void DiagnosisReader::take_frozen_bitmap(ByteView data) {
  if (data.size() < pids_per_bitmap / 8 || steps_.size() > 1) {
    return;
  }
  const std::bitset<pids_per_bitmap> bits = big_endian(data.first(pids_per_bitmap / 8));
  for (const std::uint8_t pid : frozen_pids) {
    if (bits[pids_per_bitmap - pid]) {
      steps_.push_back({Kind::frozen_pid, {service::freeze_frame, pid, 0}});
    }
  }
}

void DiagnosisReader::take_snapshot(ByteView message) {
  if (message.size() <= uds::snapshot_prefix_bytes) {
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
