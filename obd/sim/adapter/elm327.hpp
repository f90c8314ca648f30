#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "obd/sim/adapter/adapter.hpp"
#include "obd/sim/adapter/firmware.hpp"

namespace obd::sim {

inline constexpr Time slow_link_time = std::chrono::seconds(6);

/// A fault of the power or the connection begins or ends.
struct FaultEdge {
  Time time{};
  Fault fault{};
  bool begins = false;
};

/// An ELM327 plugged into the simulated car.
class Elm327 final : public Adapter {
 public:
  /// The drive runs `drive_speed` times as fast as `now`; the adapter and the ECUs do not.
  explicit Elm327(const Setup& setup, double drive_speed = 1);
  Elm327(const Elm327&) = delete;

  bool reachable(Time now) const override {
    return !has(Fault::unplug, now) && !has(Fault::half_open, now);
  }
  bool connect(Time now) override;
  void disconnect() override { connection_ = Connection::closed; }
  bool hung_up(Time now) override;
  void set_host_baud(unsigned baud) override {
    garbled_ = baud != 0 && baud_ != 0 && baud != baud_;
  }

  void receive(std::string_view bytes, Time now) override;
  std::optional<Time> next_event() const override;
  std::string transmit(Time now) override;

  const RequestCounter& counter() const override { return car_.counter(); }

 private:
  enum class Connection : std::uint8_t { open, half_open, closed };

  bool has(Fault fault, Time now) const { return car_.timeline().has(fault, now); }

  std::optional<Time> next_edge() const;
  void advance(Time now);
  void pass(const FaultEdge& edge);

  Car car_;
  unsigned baud_;
  SerialLine line_;
  Firmware firmware_{car_, line_};
  std::vector<FaultEdge> edges_;
  std::size_t passed_ = 0;
  Connection connection_ = Connection::open;
  bool garbled_ = false;
  /// Until then the link behind the port is still coming up, and bytes are lost.
  Time linked_at_ = slow_link_time;
};

}  // namespace obd::sim
