#include "obd/can/link_info.hpp"

#include <array>
#include <cstring>
#include <span>
#include <string_view>

#include <linux/can/netlink.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <sys/socket.h>

#include "core/base/descriptor.hpp"

namespace obd::can {
namespace {

using Payload = std::span<const char>;

template <typename Plain>
std::optional<Plain> read_as(Payload bytes) {
  if (bytes.size() < sizeof(Plain)) {
    return std::nullopt;
  }
  Plain plain{};
  std::memcpy(&plain, bytes.data(), sizeof plain);
  return plain;
}

/// Empty if the list of attributes has none of that type.
Payload attribute(Payload list, unsigned type) {
  while (const auto header = read_as<rtattr>(list)) {
    if (header->rta_len < sizeof(rtattr) || header->rta_len > list.size()) {
      break;
    }
    if ((header->rta_type & ~unsigned{NLA_F_NESTED}) == type) {
      return list.first(header->rta_len).subspan(sizeof(rtattr));
    }
    list = list.subspan(std::min<std::size_t>(RTA_ALIGN(header->rta_len), list.size()));
  }
  return {};
}

void read_controller(Payload data, LinkInfo& info) {
  // slcan gives this for a rate that was set behind the kernel's back.
  constexpr std::uint32_t unknown_bitrate = ~0U;
  const auto number = [](Payload list, unsigned type) {
    return read_as<std::uint32_t>(attribute(list, type));
  };
  info.is_can_controller = true;
  info.bus_off = number(data, IFLA_CAN_STATE) == CAN_STATE_BUS_OFF;
  info.restart_ms = number(data, IFLA_CAN_RESTART_MS).value_or(0);
  const auto timing = read_as<can_bittiming>(attribute(data, IFLA_CAN_BITTIMING));
  if (timing && timing->bitrate != 0 && timing->bitrate != unknown_bitrate) {
    info.bitrate = timing->bitrate;
  }
  info.modes =
      read_as<can_ctrlmode>(attribute(data, IFLA_CAN_CTRLMODE)).value_or(can_ctrlmode{}).flags;
  info.supported_modes =
      number(attribute(data, IFLA_CAN_CTRLMODE_EXT), IFLA_CAN_CTRLMODE_SUPPORTED);
  if (const auto counters = read_as<can_berr_counter>(attribute(data, IFLA_CAN_BERR_COUNTER))) {
    info.receive_errors = counters->rxerr;
  }
}

struct LinkMessage {
  nlmsghdr header;
  ifinfomsg link;
};

}  // namespace

std::optional<LinkInfo> link_info_of(const std::string& interface) {
  const base::Descriptor socket(::socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE));
  const LinkMessage request{
      .header = {.nlmsg_len = sizeof(LinkMessage),
                 .nlmsg_type = RTM_GETLINK,
                 .nlmsg_flags = NLM_F_REQUEST},
      .link = {.ifi_index = static_cast<int>(::if_nametoindex(interface.c_str()))}};
  if (::send(socket.get(), &request, sizeof request, 0) < 0) {
    return std::nullopt;
  }
  // The kernel has answered by the time that send() returns.
  std::array<char, 8192> buffer{};
  const ssize_t size = ::recv(socket.get(), buffer.data(), buffer.size(), MSG_DONTWAIT);
  const Payload bytes(buffer.data(), size < 0 ? 0 : static_cast<std::size_t>(size));
  const auto reply = read_as<LinkMessage>(bytes);
  if (!reply || reply->header.nlmsg_type != RTM_NEWLINK) {
    return std::nullopt;
  }
  LinkInfo info{.up = (reply->link.ifi_flags & IFF_UP) != 0};
  const Payload details = attribute(bytes.subspan(sizeof(LinkMessage)), IFLA_LINKINFO);
  const Payload kind = attribute(details, IFLA_INFO_KIND);
  if (std::string_view(kind.data(), kind.size()) == std::string_view("can\0", 4)) {
    read_controller(attribute(details, IFLA_INFO_DATA), info);
  }
  return info;
}

}  // namespace obd::can
