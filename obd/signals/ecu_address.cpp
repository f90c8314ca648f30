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

}  // namespace obd
