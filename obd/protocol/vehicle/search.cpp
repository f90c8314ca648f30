#include "obd/protocol/vehicle/search.hpp"

#include <algorithm>
#include <utility>

namespace obd {
namespace {

using namespace std::chrono_literals;
using Way = Attempt::Way;

/// Some ECUs take 400 ms, eight times what the standard allows.
constexpr Time first_timeout = 500ms;
constexpr Time later_timeout = 1s;

/// Spares the EEPROM of an adapter in a car that never answers: three times all nine.
constexpr unsigned most_protocols_stored_in_vain = 27;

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
  if (!probes_.empty()) {
    return;
  }
  round_ = {};
  timeout_ = std::max(least_timeout_, round == 0 ? first_timeout : later_timeout);
  if (round == 0) {
    const std::vector<Protocol> all = only_ ? std::vector{*only_} : transport.protocols;
    unstored_.assign(all.begin(), all.end());
  }
  if (found_) {
    probes_.push_back({{Way::named, found_->protocol}, found_->dialect});
  }
  if (!certain_) {
    plan_for_unknown_car(transport);
    return;
  }
  // For an adapter that has misnamed the protocol, or ignores being told one.
  const bool may_search = transport.can_search && !only_ && found_->way <= Way::named;
  if (may_search && cap_ >= weight_of({}) && round % 2 == 1) {
    probes_.push_back({{Way::search}, found_->dialect});
  }
}

void Search::plan_for_unknown_car(const Opened& transport) {
  const bool may_search = transport.can_search && !only_;
  if (may_search && cap_ >= weight_of({})) {
    plan_once({{Way::search}});
  }
  for (const Protocol protocol : only_ ? std::vector{*only_} : transport.protocols) {
    probes_.push_back({{Way::named, protocol}});
    if (is_can(protocol)) {
      probes_.push_back({{Way::named, protocol}, Dialect::j1979_2});
    }
  }
  if (may_search) {
    plan_once({{Way::present}});
    plan_once({{Way::search}});
  }
}

void Search::plan_without_naming() {
  if (certain_) {
    plan_once({{found_->way <= Way::named ? Way::search : Way::present}, found_->dialect});
    return;
  }
  for (const Dialect dialect : {Dialect::j1979, Dialect::j1979_2}) {
    plan_once({{Way::present}, dialect});
    plan_once({{Way::search}, dialect});
  }
}

/// An adapter that can search has most likely found the car switched off, so it gets one protocol
/// a round. One that cannot gets them all.
void Search::plan_last_resort() {
  const AttemptLog& log = round_.log;
  const bool cannot_name = round_.naming_refused || (round_.naming_ignored && !log.search_works());
  if (std::exchange(round_.last_resort_planned, true) || !cannot_name || log.has_heard_an_ecu()) {
    return;
  }
  if (certain_) {
    if (found_->way == Way::stored && !has_stored_) {
      probes_.push_back({{Way::stored, found_->protocol}, found_->dialect});
    }
    return;
  }
  while (!unstored_.empty() && protocols_stored_in_vain_ < most_protocols_stored_in_vain &&
         (probes_.empty() || !log.search_works())) {
    const Protocol protocol = unstored_.front();
    unstored_.pop_front();
    ++protocols_stored_in_vain_;
    // Asking twice costs no further write.
    probes_.push_back({{Way::stored, protocol}});
    probes_.push_back({{Way::present, protocol}});
    if (is_can(protocol)) {
      probes_.push_back({{Way::present, protocol}, Dialect::j1979_2});
    }
  }
}

void Search::plan_once(const Probe& probe) {
  if (std::ranges::count(round_.tried, probe) + std::ranges::count(probes_, probe) == 0) {
    probes_.push_back(probe);
  }
}

bool Search::needs_new_connection() const {
  return has_stored_ && !probes_.empty() && probes_.front().attempt.way == Way::stored;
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

Search::Probe Search::take_probe() {
  const Probe probe = probes_.front();
  probes_.pop_front();
  round_.tried.push_back(probe);
  round_.lost_once = false;
  has_stored_ = has_stored_ || probe.attempt.way == Way::stored;
  return probe;
}

std::optional<Vehicle> Search::accept(const Reply& reply) {
  const Request request = query()->request;
  const auto [attempt, dialect] = take_probe();

  Vehicle vehicle{.dialect = dialect};
  const bool found =
      dialect == Dialect::j1979
          ? vehicle.learn_bitmaps(first_bitmap, reply)
          : find_reading(dialect, {.pid = protocol_identification}, reply).has_value();
  if (!found || !reply.protocol) {
    round_.log.note_failure(request, reply);
    note_choice(attempt, reply.choice);
    return std::nullopt;
  }
  vehicle.protocol = *reply.protocol;
  const Way way = has_stored_ ? Way::stored : attempt.way;
  found_ = {certain_ ? found_->way : way, vehicle.protocol, dialect};
  certain_ = true;
  protocols_stored_in_vain_ = 0;
  probes_.clear();
  round_ = {};
  return vehicle;
}

void Search::accept_loss() {
  if (std::exchange(round_.lost_once, true)) {
    const Attempt attempt = take_probe().attempt;
    round_.log.note_lost_link(attempt);
    const bool was_naming = attempt.way == Way::named && !round_.naming_refused;
    round_.naming_ignored = round_.naming_ignored || was_naming;
    note_choice(attempt, Reply::Choice::taken);
  }
}

void Search::note_choice(const Attempt& attempt, Reply::Choice choice) {
  round_.naming_ignored = round_.naming_ignored || choice == Reply::Choice::ignored;
  if (choice == Reply::Choice::refused && attempt.way == Way::named) {
    round_.naming_refused = true;
    std::erase_if(probes_, [](const Probe& probe) { return probe.attempt.way == Way::named; });
    plan_without_naming();
  } else if (choice == Reply::Choice::refused && attempt.way == Way::stored) {
    if (std::exchange(round_.storing_refused, true)) {
      probes_.clear();
    } else {
      probes_.push_front(round_.tried.back());
    }
  } else if (round_.log.has_heard_an_ecu() && needs_new_connection()) {
    // This protocol reaches the car, so it must not be overwritten.
    probes_.clear();
  }
  if (probes_.empty()) {
    plan_last_resort();
  }
}

}  // namespace obd
