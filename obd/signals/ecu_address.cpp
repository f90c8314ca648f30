#include "obd/signals/ecu_address.hpp"

namespace obd {

namespace {

constexpr std::uint32_t reply_offset = 8;

/// A 29-bit id ends in the target's address and the source's.
CanId with_addresses_swapped(CanId id) {
  const std::uint32_t target = (id.value >> 8U) & 0xFFU;
  const std::uint32_t source = id.value & 0xFFU;
  return {.value = (id.value & 0xFFFF0000U) | (source << 8U) | target, .extended = true};
}

bool is_diagnostic_request(CanId id, bool has_extended_address) {
  if (is_request(id)) {
    // A standard ECU would take an extended address for the length.
    return is_physical_request(id) && !has_extended_address;
  }
  if (id.extended) {
    return (id.value & 0xF0FF00F0U) == 0x10DA00F0U || (id.value & 0xFFFF0000U) == 0x17FC0000U;
  }
  return (id.value >= 0x700 && id.value <= 0x7FF && !is_reply(id)) ||
         (id.value == 0x6F1 && has_extended_address);
}

bool is_diagnostic_reply(CanId id) {
  return id.extended ? id.value >> 28U == 1 : id.value >= 0x600 && id.value <= 0x7FF;
}

}  // namespace

bool is_physical_request(CanId id) {
  return id.extended ? (id.value & 0xFFFF00FFU) == 0x18DA00F1U : (id.value & ~7U) == 0x7E0U;
}

bool is_request(CanId id) {
  return id == functional_id(id.extended) || is_physical_request(id);
}

bool is_reply(CanId id) {
  return id.extended ? (id.value & 0xFFFFFF00U) == 0x18DAF100U : (id.value & ~7U) == 0x7E8U;
}

CanId request_id_for(CanId reply) {
  return reply.extended ? with_addresses_swapped(reply) : CanId{reply.value - reply_offset};
}

CanId reply_id_for(CanId request) {
  return request.extended ? with_addresses_swapped(request) : CanId{request.value + reply_offset};
}

bool EcuAddress::may_answer_on(CanId id) const {
  if (reply) {
    return id == *reply;
  }
  return id.extended == request.extended && id != request && is_diagnostic_reply(id);
}

bool is_diagnostic(const EcuAddress& ecu) {
  const EcuAddress any_reply{.request = ecu.request};
  return is_diagnostic_request(ecu.request, ecu.extended.has_value()) &&
         (!ecu.reply || any_reply.may_answer_on(*ecu.reply));
}

}  // namespace obd
