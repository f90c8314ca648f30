#include "obd/link/transmitter.hpp"

#include <utility>

#include "obd/protocol/vehicle/search.hpp"

namespace obd {

void Transmitter::start(void (Transport::*job)(Time), Time now) {
  job_ = Job{};
  (transport().*job)(now);
}

void Transmitter::send(const Request& request, Time now) {
  job_ = Job{.weight = 1};
  if (request.attempt) {
    job_ = Job{.weight = weight_of(*request.attempt), .is_attempt = true};
    protocol_ = request.attempt->protocol;
  }
  budget_.take_turn(now);
  transport_->send(request, now);
}

std::optional<Report> Transmitter::poll(Time now) {
  std::optional<Report> report = transport_->poll(now);
  if (!report || std::holds_alternative<TrafficHeard>(*report)) {
    return report;
  }
  const Job job = std::exchange(job_, std::nullopt).value_or(Job{});
  if (const auto* reply = std::get_if<Reply>(&*report)) {
    // An adapter that has lost the protocol searches unasked.
    const bool surprise = reply->searched && !job.is_attempt;
    budget_.settle(reply->on_bus_by, surprise ? weight_of({}) : job.weight);
    protocol_ = reply->protocol ? reply->protocol : protocol_;
    gap_until_ = now + (protocol_ ? minimum_gap(*protocol_) : Time::zero());
  } else {
    budget_.settle(now, job.weight);
  }
  return report;
}

}  // namespace obd
