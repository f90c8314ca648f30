#include "obd/can/socket.hpp"

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>
#include <vector>

#include <linux/can.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <sys/socket.h>

namespace obd::can {
namespace {

std::vector<can_filter> kernel_filters(Filter filter) {
  constexpr canid_t flags = CAN_EFF_FLAG | CAN_RTR_FLAG;
  if (filter == Filter::diagnostic) {
    return {{0x7DF, flags | CAN_SFF_MASK},
            {0x7E0, flags | 0x7F0},
            {CAN_EFF_FLAG | 0x18DA0000, flags | 0x1FFE0000}};
  }
  if (filter == Filter::makers_diagnostic) {
    return {{0x600, flags | 0x600}, {CAN_EFF_FLAG | 0x10000000, flags | 0x10000000}};
  }
  return std::vector<can_filter>(filter == Filter::everything ? 1 : 0);
}

std::optional<BusEvent> bus_event(const can_frame& error) {
  if ((error.can_id & CAN_ERR_BUSOFF) != 0) {
    return BusEvent::off;
  }
  // Some drivers report a missing acknowledgement as a protocol error in that slot.
  const bool in_acknowledgement =
      (error.can_id & CAN_ERR_PROT) != 0 && error.data[3] == CAN_ERR_PROT_LOC_ACK;
  if ((error.can_id & CAN_ERR_ACK) != 0 || in_acknowledgement) {
    return BusEvent::unacknowledged;
  }
  if ((error.can_id & (CAN_ERR_PROT | CAN_ERR_BUSERROR)) != 0) {
    return BusEvent::errors;
  }
  return std::nullopt;
}

std::optional<Input> to_input(const can_frame& raw, bool own) {
  if ((raw.can_id & CAN_ERR_FLAG) != 0) {
    return bus_event(raw);
  }
  if (own) {
    return Confirmed{};
  }
  if ((raw.can_id & CAN_RTR_FLAG) != 0) {
    return std::nullopt;
  }
  CanFrame frame{
      .id = {.value = raw.can_id & CAN_EFF_MASK, .extended = (raw.can_id & CAN_EFF_FLAG) != 0},
      .size = std::min<std::uint8_t>(raw.len, CAN_MAX_DLEN)};
  std::copy_n(raw.data, frame.size, frame.data.begin());
  return frame;
}

}  // namespace

Socket::Socket(std::string interface)
    : interface_(std::move(interface)),
      socket_(::socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW)) {
  if (!socket_.is_open()) {
    throw failure(errno);
  }
  sockaddr_can address{.can_family = AF_CAN};
  address.can_ifindex = static_cast<int>(::if_nametoindex(interface_.c_str()));
  // Index 0 would mean every interface.
  if (address.can_ifindex == 0 ||
      ::bind(descriptor(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
    throw failure(errno);
  }
}

void Socket::set_filter(Filter filter) {
  const auto set = [&](int option, const void* value, std::size_t size) {
    if (::setsockopt(descriptor(), SOL_CAN_RAW, option, value, static_cast<socklen_t>(size)) != 0) {
      throw failure(errno);
    }
  };
  const std::vector<can_filter> filters = kernel_filters(filter);
  const can_err_mask_t errors = filter == Filter::nothing ? 0 : CAN_ERR_MASK;
  const int confirmations = 1;
  set(CAN_RAW_FILTER, filters.data(), filters.size() * sizeof(can_filter));
  set(CAN_RAW_ERR_FILTER, &errors, sizeof errors);
  set(CAN_RAW_RECV_OWN_MSGS, &confirmations, sizeof confirmations);
}

bool Socket::send(const CanFrame& frame) {
  can_frame raw{};
  raw.can_id = frame.id.value | (frame.id.extended ? CAN_EFF_FLAG : 0);
  raw.len = frame.size;
  std::ranges::copy(frame.bytes(), raw.data);
  if (::write(descriptor(), &raw, sizeof raw) >= 0) {
    return true;
  }
  if (errno == ENOBUFS || errno == EAGAIN) {
    return false;
  }
  throw failure(errno);
}

void Socket::report_error_passive() {
  send({.id = {CAN_ERR_FLAG | CAN_ERR_CRTL},
        .size = CAN_ERR_DLC,
        .data = {0, CAN_ERR_CRTL_RX_PASSIVE}});
}

std::optional<Input> Socket::receive() {
  while (true) {
    can_frame raw{};
    iovec buffer{.iov_base = &raw, .iov_len = sizeof raw};
    msghdr message{.msg_iov = &buffer, .msg_iovlen = 1};
    if (::recvmsg(descriptor(), &message, 0) < 0) {
      if (errno == EAGAIN) {
        return std::nullopt;
      }
      throw failure(errno);
    }
    const bool is_about_counters =
        (raw.can_id & CAN_ERR_FLAG) != 0 && (raw.can_id & CAN_ERR_CRTL) != 0;
    const auto counters = is_about_counters ? counter_event(raw.data[1]) : std::nullopt;
    if (auto input = to_input(raw, (message.msg_flags & MSG_CONFIRM) != 0)) {
      return input;
    }
    if (counters) {
      return *counters;
    }
  }
}

std::optional<BusEvent> Socket::counter_event(std::uint8_t status) {
  constexpr unsigned passive = CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE;
  constexpr unsigned sending = CAN_ERR_CRTL_TX_WARNING | CAN_ERR_CRTL_TX_PASSIVE;
  constexpr unsigned receiving = CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_RX_PASSIVE;
  if (status == CAN_ERR_CRTL_UNSPEC) {
    return BusEvent::errors;
  }
  if ((status & (sending | receiving | CAN_ERR_CRTL_ACTIVE)) == 0) {
    return std::nullopt;  // An overflow of the controller's buffers.
  }
  const bool was_passive = std::exchange(error_passive_, (status & passive) != 0);
  if ((was_passive && !error_passive_) || (status & (sending | receiving)) == 0) {
    return std::nullopt;
  }
  return (status & receiving) != 0 ? BusEvent::receive_errors_rising : BusEvent::send_errors_rising;
}

Error Socket::failure(int error_number) const {
  switch (error_number) {
    case EAFNOSUPPORT:
    case EPROTONOSUPPORT:
      return {
          "this kernel has no SocketCAN; load it with `sudo modprobe can_raw`, or use an ELM327 "
          "adapter (serial:DEVICE or tcp:HOST:PORT)",
          true};
    case ENODEV:
    case ENXIO:
      return {"there is no CAN interface " + interface_ +
                  "; plug the adapter in, and see what there is with `ip link show type can`",
              true};
    case ENETDOWN:
      return {interface_ + " is down; bring it up with `sudo ip link set " + interface_ + " up`",
              true};
    case EACCES:
    case EPERM:
      return {"no permission to use " + interface_ + "; allow AF_CAN sockets for this service",
              true};
    default:
      return {interface_ + ": " + std::generic_category().message(error_number), false};
  }
}

}  // namespace obd::can
