#include "obd/protocol/transport/gate.hpp"

#include <algorithm>
#include <array>

#include "core/base/text.hpp"
#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/services/exchange.hpp"
#include "obd/protocol/services/readings.hpp"

namespace obd::gate {
namespace {

constexpr std::array read_services{
    service::current_data,    service::freeze_frame,        service::stored_codes,
    service::pending_codes,   service::vehicle_information, service::permanent_codes,
    service::monitor_results, service::code_information,    service::data_by_identifier,
};

constexpr auto fixed_commands = std::to_array<std::string_view>({
    "ATI",
    "ATZ",
    "ATE0",
    "ATL0",
    "ATH1",
    "ATS0",
    "ATM0",
    "ATAT0",
    "ATAT1",
    "ATSP0",
    "ATDPN",
    "ATSW00",
    "ATPC",
    "ATRV",
    // These put the addressing back to that of ISO 15765-4.
    "ATCP18",
    "ATCEA",
    "ATTAF1",
    "ATFCSM0",
    "ATAR",
});

/// An 11-bit id has three digits. A 29-bit one has six, after the adapter's default priority.
bool permits_header(std::string_view digits) {
  const auto number = hex_number(digits);
  if (number && digits.size() == 3) {
    return is_request({.value = *number});
  }
  return number && digits.size() == 6 &&
         is_request({.value = 0x18000000U | *number, .extended = true});
}

bool permits_adapter_command(std::string_view line) {
  const std::string_view argument = line.substr(std::min<std::size_t>(4, line.size()));
  if (line.starts_with("ATSH")) {
    return permits_header(argument);
  }
  if (line.starts_with("ATST")) {
    return argument.size() == 2 && hex_number(argument);
  }
  if (line.starts_with("ATTP") || (line.starts_with("ATSP") && argument != "0")) {
    return argument.size() == 1 && protocol_numbered(argument[0] - '0');
  }
  return std::ranges::find(fixed_commands, line) != fixed_commands.end();
}

std::optional<Bytes> payload_of(std::string_view line) {
  return hex_number(line) ? from_hex(line.substr(0, line.size() - line.size() % 2)) : std::nullopt;
}

/// It changes only what the adapter shows.
bool is_receive_filter(std::string_view line) {
  return base::consume(line, "ATCRA") &&
         line.find_first_not_of("0123456789ABCDEFX") == std::string_view::npos;
}

/// What it takes to point an ELM327 at the ECU.
std::vector<std::string> commands_for(const EcuAddress& ecu) {
  const CanId id = ecu.request;
  const std::string address = ecu.extended ? to_hex(ecu.extended->ecu, 2) : "";
  return {"ATSH" + to_hex(id.value, id.extended ? 6 : 3),
          "ATCP" + to_hex(id.extended ? id.value >> 24U : 0x18, 2),
          "ATCEA" + address,
          "ATTA" + to_hex(ecu.tester_byte().value_or(ExtendedAddressing::usual_tester), 2),
          "ATFCSH" + to_string(id),
          "ATFCSD" + address + "300000",
          "ATFCSM1"};
}

}  // namespace

bool permits_request(ByteView payload) {
  return !payload.empty() && payload.size() <= isotp::single_frame_bytes &&
         std::ranges::find(read_services, payload[0]) != read_services.end();
}

bool permits_frame(const CanFrame& frame) {
  if (!is_request(frame.id) || frame.size != frame.data.size()) {
    return false;
  }
  if (frame == isotp::clear_to_send(frame.id)) {
    return true;
  }
  const std::size_t length = frame.data[0];
  return length <= isotp::single_frame_bytes && permits_request(frame.bytes().subspan(1, length));
}

bool permits_command(std::string_view line) {
  if (line.starts_with("AT")) {
    return permits_adapter_command(line);
  }
  const auto payload = payload_of(line);
  return payload && permits_request(*payload);
}

void Gate::open_for(std::span<const DiagnosticRead> reads) {
  opened_.clear();
  makers_ids_.clear();
  for (const auto& [pid, ecu] : reads) {
    const bool is_read = pid.service == service::data_by_local_identifier ||
                         pid.service == service::data_by_identifier;
    if (!is_read || (ecu && !is_diagnostic(*ecu))) {
      continue;
    }
    const Bytes payload = request_for(Dialect::j1979, {&pid, 1});
    if (!ecu) {
      opened_.insert(to_string(isotp::segment(functional_id(false), payload).front()));
      opened_.insert(to_string(isotp::segment(functional_id(true), payload).front()));
      continue;
    }
    opened_.insert(to_string(isotp::segment(ecu->request, payload, 0, ecu->ecu_byte()).front()));
    opened_.insert(to_string(isotp::clear_to_send(ecu->request, ecu->ecu_byte())));
    std::ranges::move(commands_for(*ecu), std::inserter(opened_, opened_.end()));
    if (!is_request(ecu->request)) {
      makers_ids_.insert(ecu->request);
    }
  }
}

void Gate::note_heard(CanId id) {
  if (makers_ids_.contains(id)) {
    taken_.insert(id);
  }
}

bool Gate::permits(const CanFrame& frame) const {
  return permits_frame(frame) || (opened_.contains(to_string(frame)) && !is_taken(frame.id));
}

bool Gate::permits_line(std::string_view line) const {
  if (line.starts_with("AT")) {
    return permits_command(line) || is_receive_filter(line) || opened_.contains(line);
  }
  const auto payload = payload_of(line);
  return payload && permits_through_adapter(*payload);
}

bool Gate::permits_through_adapter(ByteView payload) const {
  const auto& [has_wide_ids, priority, header, address] = adapter_;
  CanId id = header.value_or(functional_id(has_wide_ids.value_or(false)));
  // On a protocol of the other width, the adapter would make another id of the header.
  if (payload.empty() || (!is_request(id) && has_wide_ids.value_or(id.extended) != id.extended)) {
    return false;
  }
  if (id.extended) {
    id.value = priority << 24U | (id.value & 0xFFFFFFU);
  }
  const CanFrame frame = isotp::segment(id, payload, 0, address).front();
  return address ? opened_.contains(to_string(frame)) : permits(frame);
}

void Gate::follow(std::string_view line) {
  if (line == "ATZ") {
    adapter_ = {};
  } else if (base::consume(line, "ATTP") || base::consume(line, "ATSP")) {
    const std::optional<Protocol> protocol = protocol_numbered(line[0] - '0');
    adapter_.has_wide_ids = protocol ? std::optional(has_extended_ids(*protocol)) : std::nullopt;
  } else if (base::consume(line, "ATSH")) {
    adapter_.header =
        line.size() == 3 ? CanId{*hex_number(line)} : CanId{0x18000000U | *hex_number(line), true};
  } else if (base::consume(line, "ATCP")) {
    adapter_.priority = *hex_number(line);
  } else if (base::consume(line, "ATCEA")) {
    adapter_.extended_address = base::parse_number<std::uint8_t>(line, 16);
  }
}

bool Gate::pass(std::string_view line) {
  if (permits_line(line)) {
    follow(line);
    return true;
  }
  denied_.emplace_back(line);
  return false;
}

bool Gate::pass(const CanFrame& frame) {
  if (permits(frame)) {
    return true;
  }
  denied_.push_back(to_string(frame));
  return false;
}

}  // namespace obd::gate
