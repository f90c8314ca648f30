#include "obd/sim/adapter/adapter.hpp"

#include "obd/sim/adapter/elm327.hpp"
#include "obd/sim/report/reported_adapter.hpp"

namespace obd::sim {

std::unique_ptr<Adapter> make_adapter(const Setup& setup, double drive_speed) {
  if (plays_an_adapter(setup)) {
    return std::make_unique<ReportedAdapter>(*setup.report);
  }
  return std::make_unique<Elm327>(setup, drive_speed);
}

}  // namespace obd::sim
