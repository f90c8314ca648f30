#include "obd/can/interface.hpp"

#include <libsocketcan.h>

#include "obd/can/link_info.hpp"
#include "obd/can/socket.hpp"

namespace obd::can {
namespace {

/// One at a time, and only if need be: older kernels refuse a mask that names a mode which the
/// driver lacks, even to turn it off.
bool set_mode(const std::string& interface, const LinkInfo& info, std::uint32_t mask, bool on) {
  if (((info.modes & mask) != 0) == on) {
    return true;
  }
  can_ctrlmode mode{.mask = mask, .flags = on ? mask : 0};
  return (info.supported_modes.value_or(mask) & mask) != 0 &&
         can_set_ctrlmode(interface.c_str(), &mode) == 0;
}

}  // namespace

InterfaceStatus status_of(const std::string& interface) {
  // Without word from the kernel it is left alone, and the socket will tell if it is down.
  const LinkInfo info = link_info_of(interface).value_or(LinkInfo{.up = true});
  return {.up = info.up,
          .configurable = info.is_can_controller,
          .bitrate = info.bitrate,
          .stuck = info.bus_off && info.restart_ms == 0,
          .listen_only = (info.modes & CAN_CTRLMODE_LISTENONLY) != 0};
}

std::optional<unsigned> receive_errors_of(const std::string& interface) {
  return link_info_of(interface).value_or(LinkInfo{}).receive_errors;
}

bool start(const std::string& interface, std::uint32_t bitrate, Mode mode) {
  const char* const name = interface.c_str();
  const std::string by_hand =
      "`sudo ip link set " + interface + " up type can bitrate " + std::to_string(bitrate) + "`";
  if (can_do_stop(name) != 0 || can_set_bitrate(name, bitrate) != 0) {
    throw Error(interface + " is down, and setting it up takes CAP_NET_ADMIN; run " + by_hand,
                true);
  }
  const LinkInfo info = link_info_of(interface).value_or(LinkInfo{});
  const bool listening = mode == Mode::listen_only;
  if (!set_mode(interface, info, CAN_CTRLMODE_LISTENONLY, listening) && listening) {
    return false;
  }
  // These only help, and not every controller has them.
  set_mode(interface, info, CAN_CTRLMODE_ONE_SHOT, mode == Mode::one_shot);
  set_mode(interface, info, CAN_CTRLMODE_BERR_REPORTING, mode != Mode::normal);
  if (can_do_start(name) != 0) {
    throw Error(interface + " does not start; see what " + by_hand + " says", true);
  }
  return true;
}

void stop(const std::string& interface) {
  if (can_do_stop(interface.c_str()) != 0) {
    throw Error(interface + " cannot be stopped", false);
  }
}

/// By way of down and up, since gs_usb and slcan know neither `restart` nor `restart-ms`.
void restart(const std::string& interface) {
  if (can_do_stop(interface.c_str()) != 0 || can_do_start(interface.c_str()) != 0) {
    const std::string set = "sudo ip link set " + interface;
    throw Error(interface + " is bus-off, and a restart takes CAP_NET_ADMIN; run `" + set +
                    " down && " + set + " up`",
                false);
  }
}

}  // namespace obd::can
