#pragma once

#include <cstdint>
#include <mutex>
#include <string>

#include "app/records/record.hpp"

namespace app::fleet {

/// The envelope of an alert or a status; null for other records.
const Envelope* envelope_of(const Record& record);

/// Dates and names the records that delivery makes by itself, after the run's latest. Safe on any
/// thread.
class Stamper {
 public:
  Stamper();

  void follow(const Record& record);

  Envelope envelope();
  Record status(StatusState state, std::string detail);

 private:
  std::mutex mutex_;
  std::string id_prefix_;
  std::uint64_t stamped_ = 0;
  Time t_{};
  std::string vehicle_;
};

}  // namespace app::fleet
