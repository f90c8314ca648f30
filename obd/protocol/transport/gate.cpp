#include "obd/protocol/transport/gate.hpp"

#include <algorithm>
#include <array>

#include "obd/protocol/bus/isotp.hpp"
#include "obd/protocol/services/exchange.hpp"

namespace obd::gate {
namespace {

constexpr std::array read_services{
    service::current_data,     service::freeze_frame,        service::stored_codes,
    service::pending_codes,    service::vehicle_information, service::permanent_codes,
    service::code_information, service::data_by_identifier,
};

constexpr std::array<std::string_view, 14> fixed_commands{
    "ATI",   "ATZ",   "ATE0",  "ATL0",  "ATH1",   "ATS0", "ATM0",
    "ATAT0", "ATAT1", "ATSP0", "ATDPN", "ATSW00", "ATPC", "ATRV",
};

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
  const auto payload = from_hex(line.substr(0, line.size() - line.size() % 2));
  return payload && hex_number(line) && permits_request(*payload);
}

bool Gate::pass(std::string_view line) {
  if (permits_command(line)) {
    return true;
  }
  denied_.emplace_back(line);
  return false;
}

bool Gate::pass(const CanFrame& frame) {
  if (permits_frame(frame)) {
    return true;
  }
  denied_.push_back(to_string(frame));
  return false;
}

}  // namespace obd::gate
