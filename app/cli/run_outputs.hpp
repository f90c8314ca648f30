#pragma once

#include <atomic>

#include "app/alerts/stamper.hpp"
#include "app/cli/process_signals.hpp"
#include "app/cli/record_options.hpp"
#include "app/delivery/delivery.hpp"
#include "app/monitor/program.hpp"
#include "app/web/board.hpp"
#include "app/web/server.hpp"

namespace app::cli {

/// --http and the delivery options.
std::vector<Option> run_output_options();

/// Everywhere that the records of `obdmon run` go, joined up behind one sink.
class RunOutputs {
 public:
  RunOutputs(const Arguments& arguments, const RecordSettings& settings, const Rules& rules,
             obd::Link& link, const ProcessSignals& signals);

  Sink& sink() { return stamper_; }

  /// Call before the first record, and after each reload.
  void describe(const Program& program, double budget);
  /// Names the vehicle, unless the user has.
  void learn_vin(const std::string& vin);
  /// Cheap enough for every turn of the polling loop.
  bool has_lost_stdout();
  void finish() { delivery_.finish(); }

 private:
  DeliveryContext delivery_context(const RecordSettings& settings, obd::Link& link,
                                   const ProcessSignals& signals);
  Stamper::Options stamping(const Arguments& arguments, const Rules& rules, const obd::Link& link);
  web::View page_view() const;

  std::optional<std::string> given_vehicle_;
  std::optional<web::Address> page_address_;
  DeliverySettings destinations_;
  std::atomic<bool> stdout_lost_ = false;
  std::chrono::steady_clock::time_point next_stdout_check_;
  web::Board board_;
  Delivery delivery_;
  Stamper stamper_;
  std::optional<web::Server> server_;
};

}  // namespace app::cli
