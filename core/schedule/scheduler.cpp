#include "core/schedule/scheduler.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace schedule {
namespace {

Bandwidth bandwidth_for(const Plan& plan, const PollingPolicy& policy, const Supply& supply) {
  Bandwidth bandwidth(plan, supply);
  if (policy.reads_everything()) {
    bandwidth.channels = std::numeric_limits<std::size_t>::max();
  }
  return bandwidth;
}

}  // namespace

Scheduler::Scheduler(const Plan& plan, Policy policy, Supply supply)
    : plan_(plan),
      policy_(make_policy(policy)),
      supply_(std::move(supply)),
      bandwidth_(bandwidth_for(plan, *policy_, supply_)),
      table_(plan, supply_, bandwidth_),
      ranking_(*policy_, context()),
      packer_(supply_, bandwidth_),
      watchdog_(*policy_, name(policy), context()) {
  policy_->start(context());
}

std::optional<Time> Scheduler::due() const {
  return table_.available().empty() ? std::nullopt : std::optional(due_);
}

const Cycle& Scheduler::next(Time now, const lola::Monitor& monitor) {
  table_.begin_cycle(now, monitor);
  const Time wait = policy_->begin_cycle({now, watchdog_.slowdown()}, monitor);

  packer_.clear();
  chosen_.clear();
  cycle_.due = now + wait;
  cycle_.requests.clear();
  if (policy_->reads_everything()) {
    packer_.add(table_.all_channels());
    copy_new_channels(0, {Reason::Kind::all_inputs});
  } else {
    fill(ranking_.rank({cycle_.due, watchdog_.slowdown()}));
  }

  const Time planned = packer_.cycle_time();
  // A little lateness must not add up to a drift, and a stall must not be caught up with.
  due_ = (now - due_ < planned / 2 ? due_ : now) + wait + planned;
  watchdog_.cycle_began(now, wait + planned);
  return cycle_;
}

void Scheduler::finish(const lola::Event& event, const lola::Monitor& monitor) {
  table_.end_cycle(event.time, chosen_, packer_, monitor);
  policy_->end_cycle(event);
  watchdog_.cycle_ended(event.time, packer_.channels().size());
}

bool Scheduler::can_spare_a_request() const {
  const Time busy = bandwidth_.request_time * static_cast<Time::rep>(cycle_.requests.size() + 1);
  if (busy <= bandwidth_.period) {
    return true;
  }
  const Time round = table_.round_time();
  return std::ranges::none_of(table_.available(), [&](TaskIndex task) {
    const Time deadline = table_[task].deadline;
    return !table_[task].is_failing() && round < deadline &&
           deadline <= round + bandwidth_.request_time;
  });
}

void Scheduler::fill(std::span<const Candidate> candidates) {
  const Candidate* left_out = nullptr;
  for (const Candidate& candidate : candidates) {
    if (packer_.is_full() || (left_out != nullptr && policy_->blocks(*left_out, candidate))) {
      break;
    }
    const std::size_t channels = packer_.channels().size();
    const std::size_t frames = packer_.frames();
    if (!packer_.add(table_.best_option(candidate.task, packer_))) {
      left_out = &candidate;
    } else if (channels > 0 && !policy_->is_worth(candidate, packer_.frames() - frames)) {
      packer_.undo();
    } else if (packer_.channels().size() > channels) {
      chosen_.push_back(candidate.task);
      copy_new_channels(channels, reason_for(candidate));
    }
  }
}

void Scheduler::copy_new_channels(std::size_t first, const Reason& reason) {
  cycle_.requests.resize(packer_.request_count());
  for (const ChannelIndex channel : packer_.channels().subspan(first)) {
    Request& request = cycle_.requests[*packer_.request_of(channel)];
    request.channels.push_back(channel);
    if (request.reasons.empty() || request.reasons.back().task != reason.task) {
      request.reasons.push_back(reason);
    }
  }
}

Reason Scheduler::reason_for(const Candidate& candidate) const {
  const TaskState& state = table_[candidate.task];
  Reason reason{Reason::Kind::deadline};
  if (candidate.urgency == Urgency::first_reading) {
    reason.kind = Reason::Kind::first_reading;
  } else if (state.is_failing()) {
    reason.kind = state.partial ? Reason::Kind::partial : Reason::Kind::retry;
  } else if (candidate.urgency == Urgency::neglected) {
    reason.kind = Reason::Kind::fairness;
  } else if (candidate.urgency != Urgency::overdue) {
    reason = policy_->explain(candidate);
  }
  reason.task = plan_.tasks[candidate.task].name;
  reason.priority = state.priority;
  reason.age = cycle_.due - state.turn;
  reason.deadline = state.deadline;
  return reason;
}

}  // namespace schedule
