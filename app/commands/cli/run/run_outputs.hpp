#pragma once

#include <atomic>

#include "app/commands/cli/options/record_options.hpp"
#include "app/commands/cli/run/process_signals.hpp"
#include "app/outputs/delivery/delivery.hpp"
#include "app/outputs/web/dashboard.hpp"
#include "app/outputs/web/server.hpp"
#include "app/pipeline/envelope_stamper.hpp"
#include "app/pipeline/program.hpp"
#include "app/samples/samples.hpp"

namespace app::cli {

/// --http, --http-name and the delivery options.
Options run_output_options();

/// Everywhere that the records of `obdmon run` go, joined up behind one sink.
class RunOutputs {
 public:
  RunOutputs(const Arguments& arguments, const RecordSettings& settings, const Rules& rules,
             obd::Loop& loop, const ProcessSignals& signals);

  Sink& sink() { return stamper_; }

  /// Call before the first record, after each reload, and with the memory of another vehicle.
  void describe(const Program& program, double budget,
                const std::optional<Memory>& carried_over = {});
  /// The vehicle that the run starts with, and its memory if there is a state directory.
  News opening() const { return {.vehicle = vehicle_, .memory = delivery_.restored(vehicle_)}; }
  /// The vehicle that the VIN names, unless the user has named one, and its memory if the run has
  /// had that of another so far.
  News news_of_vin(const std::string& vin);
  void set_vehicle(const std::string& vehicle);
  void keep(Memory news, Time now);
  /// Logs and counts a command that the transmit gate has stopped.
  void note_denied(const std::string& command);
  /// The loop's wait is interrupted when this becomes true.
  bool has_lost_stdout() const { return delivery_.stdout_closed(); }
  void finish() { delivery_.finish(); }

 private:
  DeliveryContext delivery_context(const RecordSettings& settings, obd::Loop& loop,
                                   const ProcessSignals& signals);
  EnvelopeStamper::Options stamping(const Arguments& arguments, const Rules& rules,
                                    const obd::Loop& loop);
  web::View page_view() const;

  std::optional<std::string> given_vehicle_;
  std::optional<web::Address> page_address_;
  DeliverySettings destinations_;
  std::atomic<std::uint64_t> denied_ = 0;
  web::Dashboard dashboard_;
  Delivery delivery_;
  /// Whose memory the run has.
  std::string vehicle_ = given_vehicle_.value_or(
      delivery_.remembered_vehicle().value_or(std::string(unknown_vehicle)));
  EnvelopeStamper stamper_;
  std::optional<web::Server> server_;
};

}  // namespace app::cli
