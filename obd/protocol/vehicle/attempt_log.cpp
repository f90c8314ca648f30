#include "obd/protocol/vehicle/attempt_log.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace obd {
namespace {

using Way = Attempt::Way;

std::string way_in_words(Way way, const std::vector<Protocol>& protocols) {
  if (way == Way::search || way == Way::present) {
    return way == Way::search ? "the adapter's search" : "the adapter's present protocol";
  }
  std::vector<int> numbers(protocols.size());
  std::ranges::transform(protocols, numbers.begin(),
                         [](Protocol protocol) { return static_cast<int>(protocol); });
  return fmt::format("protocol{} {}{}", numbers.size() > 1 ? "s" : "", fmt::join(numbers, ", "),
                     way == Way::stored ? " by ATSP" : "");
}

}  // namespace

void AttemptLog::note_failure(const Request& request, const Reply& reply) {
  std::string result = reply.error.empty() ? "no answer" : reply.error;
  for (const Message& message : reply.messages) {
    if (const auto code = refusal(request.payload, message.bytes)) {
      result = describe({&message.ecu, 1}) + " " + describe_refusal(*code);
      refusal_ = refusal_.empty() ? result : refusal_;
    }
  }
  asked_makers_own_ = asked_makers_own_ || request.is_makers_own;
  unreadable_ = unreadable_ || reply.unreadable;
  reached_the_bus_ = reached_the_bus_ || reply.choice != Reply::Choice::refused;
  search_works_ =
      search_works_ || (request.attempt->way == Way::search && reply.error == "UNABLE TO CONNECT");
  if (request.is_makers_own && !reply.error.empty() && reply.error != "NO DATA") {
    makers_error_ = reply.error;
  }
  add(*request.attempt, result);
}

void AttemptLog::note_lost_link(const Attempt& attempt) {
  add(attempt, "the link was lost");
}

void AttemptLog::add(const Attempt& attempt, const std::string& result) {
  // Each attempt is made in both dialects, and the first says most.
  const bool follows_stored = attempt.way == Way::present && attempt.protocol;
  if (follows_stored || std::ranges::find(noted_, attempt) != noted_.end()) {
    return;
  }
  noted_.push_back(attempt);
  auto entry = std::ranges::find_if(entries_, [&](const Entry& earlier) {
    return earlier.way == attempt.way && earlier.result == result;
  });
  if (entry == entries_.end()) {
    entry = entries_.insert(entry, {attempt.way, result});
  }
  if (attempt.protocol) {
    entry->protocols.push_back(*attempt.protocol);
  }
}

std::string AttemptLog::cause(std::optional<double> charging) const {
  if (has_heard_an_ecu()) {
    return fmt::format("the car is awake, but turns the {} down: {}.",
                       asked_makers_own_ ? "requests" : "standard requests", refusal_);
  }
  if (unreadable_) {
    return "the adapter's replies cannot be read; `obdmon scan --report` makes a bug report.";
  }
  if (!reached_the_bus_) {
    return "the adapter gets no request through to the car.";
  }
  if (asked_makers_own_) {
    return "the car does not answer, not even for the reads of --signals; is it switched on?";
  }
  const std::string hint = " An electric car may need its profile in --signals.";
  if (charging) {
    return fmt::format(
        "the car does not answer, though {:.1f} V at the port is the voltage of a running engine; "
        "check that the adapter is pushed home, and that it suits this car.{}",
        *charging, hint);
  }
  return "the car does not answer; is the ignition on?" + hint;
}

std::string AttemptLog::explain(std::optional<double> charging) const {
  std::vector<std::string> tried;
  tried.reserve(entries_.size());
  for (const Entry& entry : entries_) {
    tried.push_back(fmt::format("{} ({})", way_in_words(entry.way, entry.protocols), entry.result));
  }
  if (!makers_error_.empty()) {
    tried.push_back(fmt::format("the reads of --signals ({})", makers_error_));
  }
  const std::string text = cause(charging);
  return tried.empty() ? text : fmt::format("{} Tried {}", text, fmt::join(tried, "; "));
}

}  // namespace obd
