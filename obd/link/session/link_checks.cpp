#include "obd/link/session/link_checks.hpp"

#include <algorithm>

namespace obd {
namespace {

/// A K-line session lapses after five seconds, and an adapter steps in after three.
constexpr Time keep_alive_interval = std::chrono::seconds(2);

/// A refusal does not count: some modules go on refusing in a parked car.
bool is_answered(const Exchange& exchange) {
  if (!exchange.asked.empty()) {
    return std::ranges::any_of(exchange.readings, &Reading::has_value);
  }
  return std::ranges::any_of(exchange.reply.messages, [&](const Message& message) {
    return answers(exchange.request.payload, message.bytes);
  });
}

/// After a search or an "answer pending", the latency is not the ECU's usual one.
bool shows_usual_latency(const Exchange& exchange) {
  return !exchange.reply.searched &&
         std::ranges::none_of(exchange.reply.messages, [&](const Message& message) {
           return is_pending(exchange.request.payload, message.bytes);
         });
}

}  // namespace

ReadQuery LinkChecks::check() const {
  const unsigned failed = liveness_.failed_checks();
  const SpeedUps used{.frame_count = vehicle_.speed_ups.frame_count && failed == 0};
  const Parameter bitmap = bitmap_parameter(first_bitmap);
  const Parameter asked = vehicle_.ecus.empty() ? vehicle_.sign_of_life.value_or(bitmap) : bitmap;
  ReadQuery read = read_one(vehicle_, asked, used, Purpose::link_check);
  read.query.request.timeout = timeouts_.timeout(1 + failed);
  read.query.request.fixed_timeout = true;
  return read;
}

Turn LinkChecks::keep_alive_turn(Time last_sent) const {
  return {Turn::Job::keep_alive,
          is_k_line(vehicle_.protocol) ? last_sent + keep_alive_interval : never};
}

ReadQuery LinkChecks::keep_alive() const {
  return read_one(vehicle_, bitmap_parameter(first_bitmap), vehicle_.speed_ups,
                  Purpose::keep_alive);
}

void LinkChecks::accept(const Exchange& exchange, Time now) {
  if (!is_answered(exchange)) {
    liveness_.note_no_answer(exchange.request.optional, exchange.reply.searched);
    return;
  }
  liveness_.note_answer(now);
  if (shows_usual_latency(exchange)) {
    timeouts_.observe(exchange.reply.latency);
  }
}

}  // namespace obd
