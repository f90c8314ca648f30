#include "obd/link/open.hpp"

#include <cassert>

#include "obd/bluetooth/ble_port.hpp"
#include "obd/can/driver.hpp"
#include "obd/elm327/driver.hpp"
#include "obd/link/io/ports.hpp"
#include "obd/link/io/simulated_port.hpp"
#include "obd/link/tester.hpp"

namespace obd {
namespace {

/// What a link stands on, each part after those that it needs.
struct Parts {
  explicit Parts(const LinkOptions& options) : log(options.wire_log) {
    log.listener = options.on_wire;
  }

  WireLog log;
  std::unique_ptr<BytePort> elm327_port;
  std::unique_ptr<can::Port> can_port;
  std::unique_ptr<Transport> transport;
};

std::unique_ptr<Link> link_on(const std::shared_ptr<Parts>& parts, Loop& loop,
                              const LinkOptions& options) {
  if (parts->can_port) {
    const can::Settings settings{.bitrate = options.bitrate,
                                 .functional_flow_control = options.functional_flow_control};
    parts->transport = std::make_unique<can::Driver>(*parts->can_port, settings);
  } else {
    parts->transport = std::make_unique<elm327::Driver>(*parts->elm327_port, options.baud);
  }
  auto link =
      std::make_unique<Tester>(std::shared_ptr<Transport>(parts, parts->transport.get()), options);
  loop.attach(*link);
  return link;
}

std::unique_ptr<BytePort> port_to(AsioLoop& loop, const LinkAddress& source) {
  switch (source.kind) {
    case LinkAddress::Kind::tcp:
      return make_tcp_port(loop, source.address, source.port,
                           "check the address, and that this machine is on the adapter's network");
    case LinkAddress::Kind::bluetooth:
      return make_rfcomm_port(loop, source.device);
    case LinkAddress::Kind::ble:
      return bluetooth::make_ble_port(loop, source.device);
    default:
      return make_serial_port(loop, source.address);
  }
}

}  // namespace

std::unique_ptr<Link> open_link(AsioLoop& loop, const LinkAddress& source,
                                const LinkOptions& options) {
  assert(source.kind != LinkAddress::Kind::sim);
  const auto parts = std::make_shared<Parts>(options);
  if (source.kind == LinkAddress::Kind::can) {
    parts->can_port = make_can_port(loop, parts->log, source.address);
  } else {
    parts->elm327_port = with_wire_log(port_to(loop, source), loop, parts->log);
  }
  return link_on(parts, loop, options);
}

std::unique_ptr<Link> open_link(Loop& loop, const sim::Setup& setup, const LinkOptions& options) {
  const auto parts = std::make_shared<Parts>(options);
  auto port = std::make_unique<SimulatedPort>(loop, parts->log, setup);
  loop.attach(*port);
  parts->elm327_port = std::move(port);
  return link_on(parts, loop, options);
}

}  // namespace obd
