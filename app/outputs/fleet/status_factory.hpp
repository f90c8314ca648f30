#pragma once

#include <cstdint>
#include <mutex>
#include <string>

#include "app/records/record.hpp"

namespace app::fleet {

/// Makes the records that delivery adds to a run's, for the present vehicle and the latest `t`.
/// Safe on any thread.
class StatusFactory {
 public:
  StatusFactory();

  void follow(const Record& record);

  Envelope envelope();
  /// Dated from the latest record that had one, so that it agrees with those in virtual time too.
  Envelope envelope_at(Time t);
  Record status(Status::State state, std::string detail);
  Record degraded(std::string detail) {
    return status(Notice{NoticeKind::degraded}, std::move(detail));
  }

 private:
  std::mutex mutex_;
  std::string id_prefix_;
  std::uint64_t stamped_ = 0;
  Time t_{};
  std::string vehicle_;
  /// The date at the run's time zero, by that record.
  std::optional<WallTime> start_;
};

}  // namespace app::fleet
