#pragma once

#include <map>
#include <set>
#include <vector>

#include "obd/protocol/vehicle/vehicle.hpp"
#include "obd/signals/monitor_test.hpp"

namespace obd {

/// What service 06 has given.
struct MonitorResults {
  struct Result {
    Ecu ecu;
    MonitorTest test;
  };

  std::vector<Result> results;
  /// The monitors that an ECU lists, but whose results did not come.
  std::set<std::uint8_t> unread;
  /// Whether any ECU has answered the service at all.
  bool is_offered = false;
};

/// Reads the latest results of the on-board monitors, as SAE J1979 has them on CAN.
class MonitorResultReader {
 public:
  bool done() const { return to_ask_.empty(); }
  Query query() const;
  void accept(const Reply& reply);
  /// What has been read so far.
  MonitorResults results() const;

 private:
  void take_bitmap(std::uint8_t first, const Message& message);
  void take_tests(std::uint8_t monitor, const Message& message);

  /// By monitor id, bitmaps included: the ECUs that list it and have not given it yet.
  std::map<std::uint8_t, std::set<Ecu>> to_ask_{{0, {}}};
  unsigned tries_ = 0;
  MonitorResults read_;
};

}  // namespace obd
