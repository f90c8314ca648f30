#pragma once

#include <cstdint>
#include <deque>

#include "obd/sim/drive/drive.hpp"

namespace obd::sim {

/// The car's own count of the requests on its bus.
class RequestCounter {
 public:
  /// Times never go back.
  void count(Time time, bool parked);

  std::uint64_t requests() const { return requests_; }
  /// Those that came while the ignition was off.
  std::uint64_t requests_while_parked() const { return while_parked_; }
  /// The most requests in any window [t, t + 1 s).
  std::size_t worst_second() const { return worst_second_; }
  /// The requests in the second that ends with the latest.
  std::size_t last_second() const { return recent_.size(); }

 private:
  std::deque<Time> recent_;
  std::uint64_t requests_ = 0;
  std::uint64_t while_parked_ = 0;
  std::size_t worst_second_ = 0;
};

}  // namespace obd::sim
