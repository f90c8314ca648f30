#pragma once

#include <map>

#include "obd/sim/adapter/adapter.hpp"
#include "obd/sim/adapter/serial_line.hpp"
#include "obd/sim/report/takes.hpp"

namespace obd::sim {

/// Answers each command as the adapter in a report did, with its bytes and its delays. To a command
/// that the report lacks, it says OK or NO DATA.
class ReportedAdapter final : public Adapter {
 public:
  explicit ReportedAdapter(const Transcript& report);

  bool reachable(Time /*now*/) const override { return true; }
  bool connect(Time now) override;
  void disconnect() override { hangs_up_at_ = Time::zero(); }
  bool hung_up(Time now) override { return hangs_up_at_ && *hangs_up_at_ <= now; }
  void set_host_baud(unsigned /*baud*/) override {}

  void receive(std::string_view bytes, Time now) override;
  std::optional<Time> next_event() const override;
  std::string transmit(Time now) override;

  const RequestCounter& counter() const override { return counter_; }

 private:
  /// The entries that followed a command, timed from it.
  using Response = Transcript;

  const Response& response_to(const std::string& command);

  std::map<std::string, Takes<Response>> responses_;
  SerialLine line_{0};
  std::string typed_;
  std::optional<Time> hangs_up_at_;
  Time now_{};
  RequestCounter counter_;
};

}  // namespace obd::sim
