#include "obd/protocol/vehicle/search.hpp"

#include <algorithm>
#include <map>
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

/// Of a profile's reads in one round, on each protocol: for a car that is new, and one that is
/// known.
constexpr std::size_t reads_for_unknown_car = 12;
constexpr std::size_t reads_for_known_car = 2;

}  // namespace

std::size_t weight_of(const Attempt& attempt) {
  if (!attempt.protocol) {
    return 4;
  }
  return is_k_line(*attempt.protocol) ? 2 : 1;
}

void Search::try_too(std::span<const DiagnosticRead> reads, bool always) {
  std::map<std::optional<EcuAddress>, std::size_t> counts;
  std::multimap<std::size_t, DiagnosticRead> by_turn;
  for (const DiagnosticRead& read : reads) {
    by_turn.emplace(counts[read.ecu]++, read);
  }
  makers_reads_.clear();
  for (const auto& [turn, read] : by_turn) {
    makers_reads_.push_back(read);
  }
  always_tries_makers_reads_ = always;
  // The gate is shut for the earlier ones.
  const auto is_gone = [&](const auto& holder) {
    return holder.read && std::ranges::count(reads, *holder.read) == 0;
  };
  if (found_ && is_gone(*found_)) {
    found_->read.reset();
    certain_ = false;
  }
  if (!probes_.empty()) {
    probes_.erase(std::remove_if(probes_.begin() + 1, probes_.end(), is_gone), probes_.end());
  }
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
    probes_.push_back({{Way::named, found_->protocol}, found_->dialect, found_->read});
  }
  if (!certain_) {
    plan_for_unknown_car(transport);
    return;
  }
  if (is_can(found_->protocol) && (found_->read || always_tries_makers_reads_)) {
    for (const bool extended : {false, true}) {
      plan_makers_reads({Way::named, with_id_width(found_->protocol, extended)},
                        reads_for_known_car);
    }
  }
  // For an adapter that has misnamed the protocol, or ignores being told one.
  const bool may_search = transport.can_search && !only_ && found_->way <= Way::named;
  if (may_search && !found_->read && cap_ >= weight_of({}) && round % 2 == 1) {
    probes_.push_back({{Way::search}, found_->dialect});
  }
}

void Search::plan_for_unknown_car(const Opened& transport) {
  const bool may_search = transport.can_search && !only_;
  const std::vector<Protocol> protocols = only_ ? std::vector{*only_} : transport.protocols;
  // A car with a profile speaks CAN, and an adapter's search for the older buses is slow.
  const bool has_profile = std::ranges::any_of(
      makers_reads_, [](const DiagnosticRead& read) { return read.ecu.has_value(); });
  if (may_search && cap_ >= weight_of({}) && !has_profile) {
    plan_once({{Way::search}});
  }
  for (auto protocol = protocols.begin(); protocol != protocols.end(); ++protocol) {
    probes_.push_back({{Way::named, *protocol}});
    if (!is_can(*protocol)) {
      continue;
    }
    probes_.push_back({{Way::named, *protocol}, Dialect::j1979_2});
    // The standard PIDs come first in both widths, since they may have the other one.
    if (std::find(protocol + 1, protocols.end(), with_id_width(*protocol, true)) ==
        protocols.end()) {
      const std::size_t count =
          protocol - protocols.begin() < 2 ? reads_for_unknown_car : reads_for_known_car;
      plan_makers_reads({Way::named, with_id_width(*protocol, false)}, count);
      plan_makers_reads({Way::named, with_id_width(*protocol, true)}, count);
    }
  }
  if (may_search) {
    plan_once({{Way::present}});
    plan_once({{Way::search}});
  }
}

void Search::plan_makers_reads(const Attempt& attempt, std::size_t count) {
  std::deque<DiagnosticRead> untried;
  std::vector<DiagnosticRead> tried;
  for (const DiagnosticRead& read : makers_reads_) {
    const bool fits =
        !read.ecu || read.ecu->request.extended == has_extended_ids(*attempt.protocol);
    if (fits && tried.size() < count) {
      plan_once({attempt, Dialect::j1979, read});
      tried.push_back(read);
    } else {
      untried.push_back(read);
    }
  }
  untried.insert(untried.end(), tried.begin(), tried.end());
  makers_reads_ = std::move(untried);
}

void Search::plan_without_naming() {
  if (certain_) {
    if (found_->read) {
      plan_once({{Way::present, found_->protocol}, found_->dialect, found_->read});
    }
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
      probes_.push_back({{Way::stored, found_->protocol}, found_->dialect, found_->read});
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
      plan_makers_reads({Way::present, protocol}, reads_for_unknown_car);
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
  const Pid standard = probe.dialect == Dialect::j1979 ? first_bitmap : protocol_identification;
  const Pid pid = probe.read ? probe.read->pid : standard;
  return Query{.request = {.payload = request_for(probe.dialect, {&pid, 1}),
                           .physical = probe.read ? probe.read->ecu : std::nullopt,
                           .timeout = timeout_,
                           .attempt = probe.attempt,
                           .is_makers_own = probe.read.has_value()},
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
  const auto [attempt, dialect, read] = take_probe();
  Vehicle vehicle{.dialect = dialect};
  if (read) {
    vehicle.sign_of_life = parameter_of(*read);
  }
  const bool found =
      dialect == Dialect::j1979 && !read
          ? vehicle.learn_bitmaps(first_bitmap, reply)
          : find_reading(dialect,
                         vehicle.sign_of_life.value_or(Parameter{.pid = protocol_identification}),
                         reply)
                .has_value();
  if (!found || !reply.protocol) {
    round_.log.note_failure(request, reply);
    note_choice(attempt, reply.choice);
    return std::nullopt;
  }
  vehicle.protocol = *reply.protocol;
  const Way way = has_stored_ ? Way::stored : attempt.way;
  found_ = {certain_ ? found_->way : way, vehicle.protocol, dialect, read};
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
