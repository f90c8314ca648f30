#include "obd/protocol/vehicle/search.hpp"

#include <algorithm>

namespace obd {
namespace {

using namespace std::chrono_literals;

/// Some ECUs take 400 ms, eight times what the standard allows.
constexpr Time first_timeout = 500ms;
constexpr Time later_timeout = 1s;

/// By which a car says that it speaks SAE J1979-2.
constexpr Pid protocol_identification{.number = 0xF810, .service = Pid::data_by_identifier};

}  // namespace

std::size_t weight_of(const Attempt& attempt) {
  if (!attempt.protocol) {
    return 4;
  }
  return is_k_line(*attempt.protocol) ? 2 : 1;
}

void Search::start_round(const Opened& transport, unsigned round) {
  probes_.clear();
  error_.clear();
  timeout_ = std::max(least_timeout_, round == 0 ? first_timeout : later_timeout);

  const bool may_search = transport.can_search && !only_;
  const bool affords_search = cap_ >= weight_of({});
  if (last_found_) {
    probes_.push_back(*last_found_);
  }
  if (last_found_ && certain_) {
    // For an adapter that has misnamed the protocol, or ignores being told one.
    if (may_search && affords_search && round % 2 == 1) {
      probes_.push_back({.dialect = last_found_->dialect});
    }
    return;
  }
  if (may_search && affords_search) {
    probes_.emplace_back();
  }
  add_every_protocol(transport);
  if (may_search && !affords_search) {
    probes_.emplace_back();
  }
}

void Search::add_every_protocol(const Opened& transport) {
  for (const Protocol protocol : only_ ? std::vector{*only_} : transport.protocols) {
    probes_.push_back({.attempt = {protocol}});
    if (is_can(protocol)) {
      probes_.push_back({.attempt = {protocol}, .dialect = Dialect::j1979_2});
    }
  }
}

std::optional<Query> Search::query() const {
  if (probes_.empty()) {
    return std::nullopt;
  }
  const Probe& probe = probes_.front();
  const Pid pid = probe.dialect == Dialect::j1979 ? first_bitmap : protocol_identification;
  return Query{.request = {.payload = request_for(probe.dialect, {&pid, 1}),
                           .timeout = timeout_,
                           .attempt = probe.attempt},
               .pids = {pid},
               .purpose = Purpose::protocol_search};
}

std::optional<Vehicle> Search::accept(const Reply& reply) {
  const Request request = query()->request;
  const Dialect dialect = probes_.front().dialect;
  probes_.pop_front();

  Vehicle vehicle{.dialect = dialect};
  const bool found =
      dialect == Dialect::j1979
          ? vehicle.learn_bitmaps(first_bitmap, reply)
          : find_reading(dialect, {.pid = protocol_identification}, reply).has_value();
  if (!found || !reply.protocol) {
    note_error(request, reply);
    return std::nullopt;
  }
  vehicle.protocol = *reply.protocol;
  last_found_ = {.attempt = {vehicle.protocol}, .dialect = dialect};
  certain_ = true;
  error_.clear();
  return vehicle;
}

/// A refusal says most; failing that, the first attempt was the likeliest.
void Search::note_error(const Request& request, const Reply& reply) {
  if (error_.empty()) {
    error_ = reply.error;
  }
  for (const Message& message : reply.messages) {
    const auto code = refusal(request.payload, message.bytes);
    if (code && !error_.starts_with("ECU ")) {
      error_ = "ECU " + to_string(message.ecu) + " " + describe_refusal(*code);
    }
  }
}

}  // namespace obd
