#pragma once

#include <algorithm>
#include <initializer_list>
#include <span>
#include <vector>

#include "obd/protocol/vehicle/vehicle.hpp"

/// What passes between a session and its parts: each part claims a turn, words the query when the
/// turn has come, and is given the exchange.
namespace obd {

struct Turn {
  enum class Job {
    none,
    link_check,
    discovery,
    user,
    user_voltage,
    diagnosis,
    probe,
    rpm_check,
    speed_check,
    sign_check,
    keep_alive,
    recheck,
    silent_ecu
  };

  Job job = Job::none;
  Time time = never;
};

/// Of those that are due at the same time, the first.
inline Turn earliest(std::initializer_list<Turn> turns) {
  return std::ranges::min(turns, {}, &Turn::time);
}

/// A query, and the parameters whose data is to be found in its reply.
struct ReadQuery {
  Query query;
  /// Empty where whoever asks reads the reply itself.
  std::vector<Parameter> asked;
};

inline ReadQuery read_one(const Vehicle& vehicle, const Parameter& parameter, const SpeedUps& used,
                          Purpose purpose) {
  return {{vehicle.request({&parameter, 1}, used), {parameter.pid}, purpose}, {parameter}};
}

/// A request that is over, and what has come back.
struct Exchange {
  const Request& request;
  const Reply& reply;
  std::span<const Parameter> asked;
  /// One for each of `asked`.
  std::span<const Reading> readings;
  Time sent;
};

}  // namespace obd
