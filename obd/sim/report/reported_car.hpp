#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "obd/sim/car/reply.hpp"
#include "obd/sim/report/takes.hpp"
#include "obd/transcript/transcript.hpp"

namespace obd::sim {

/// Answers each request as the ECUs did in a report that was made on a CAN interface.
class ReportedCar {
 public:
  explicit ReportedCar(const Transcript& report);

  std::vector<Reply> ask(ByteView request, std::optional<Address> to, Time now);

 private:
  /// By request and addressee. The replies are timed from the request.
  std::map<std::pair<Bytes, std::optional<Address>>, Takes<std::vector<Reply>>> replies_;
};

/// That of the car in such a report, as far as its frames tell.
Protocol protocol_of(const Transcript& report);

}  // namespace obd::sim
