#include "obd/can/interface.hpp"

#include <filesystem>
#include <fstream>

#include <libsocketcan.h>
#include <net/if.h>

#include "obd/can/socket.hpp"

namespace obd::can {
namespace {

/// Lets the kernel leave bus-off by itself on an interface that we have set up.
constexpr std::uint32_t restart_ms = 1000;

std::filesystem::path sysfs(const std::string& interface) {
  return std::filesystem::path("/sys/class/net") / interface;
}

bool is_up(const std::string& interface) {
  unsigned flags = 0;
  std::ifstream file(sysfs(interface) / "flags");
  // Without sysfs it is left alone, and the socket will tell if it is down.
  return !(file >> std::hex >> flags) || (flags & IFF_UP) != 0;
}

bool set_mode(const std::string& interface, std::uint32_t mask, bool on) {
  can_ctrlmode mode{.mask = mask, .flags = on ? mask : 0};
  return can_set_ctrlmode(interface.c_str(), &mode) == 0;
}

}  // namespace

InterfaceStatus status_of(const std::string& interface) {
  InterfaceStatus status{.up = is_up(interface)};
  // libsocketcan complains on stderr when asked about an interface without hardware behind it.
  std::error_code ignored;
  int state = 0;
  if (!std::filesystem::exists(sysfs(interface) / "device", ignored) ||
      can_get_state(interface.c_str(), &state) != 0) {
    return status;
  }
  status.configurable = true;
  can_bittiming timing{};
  if (status.up && can_get_bittiming(interface.c_str(), &timing) == 0) {
    status.bitrate = timing.bitrate;
  }
  std::uint32_t automatic = 0;
  status.stuck = state == CAN_STATE_BUS_OFF &&
                 can_get_restart_ms(interface.c_str(), &automatic) == 0 && automatic == 0;
  return status;
}

void start(const std::string& interface, std::uint32_t bitrate, Mode mode) {
  const char* const name = interface.c_str();
  const std::string by_hand =
      "`sudo ip link set " + interface + " up type can bitrate " + std::to_string(bitrate) + "`";
  if (can_do_stop(name) != 0 || can_set_bitrate(name, bitrate) != 0) {
    throw Error(interface + " is down, and setting it up takes CAP_NET_ADMIN; run " + by_hand,
                true);
  }
  const bool listening = mode == Mode::listen_only;
  if (!set_mode(interface, CAN_CTRLMODE_LISTENONLY, listening) && listening) {
    throw Error(interface + " cannot listen without sending; give the bus's rate with --bitrate",
                true);
  }
  // These only help, and not every controller has them.
  set_mode(interface, CAN_CTRLMODE_ONE_SHOT, mode == Mode::one_shot);
  set_mode(interface, CAN_CTRLMODE_BERR_REPORTING, mode != Mode::normal);
  can_set_restart_ms(name, restart_ms);
  if (can_do_start(name) != 0) {
    throw Error(interface + " does not start; see what " + by_hand + " says", true);
  }
}

void stop(const std::string& interface) {
  if (can_do_stop(interface.c_str()) != 0) {
    throw Error(interface + " cannot be stopped", false);
  }
}

void restart(const std::string& interface) {
  if (can_do_restart(interface.c_str()) != 0) {
    throw Error(interface + " is bus-off, and a restart takes CAP_NET_ADMIN; set it up with " +
                    "`restart-ms 1000`, or run `sudo ip link set " + interface +
                    " type can restart`",
                true);
  }
}

}  // namespace obd::can
