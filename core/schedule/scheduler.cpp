#include "core/schedule/scheduler.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "core/lola/eval/monitor.hpp"
#include "core/schedule/margin/margin.hpp"
#include "core/schedule/packer.hpp"
#include "core/schedule/ranking.hpp"
#include "core/schedule/roster.hpp"
#include "core/schedule/watchdog.hpp"

namespace schedule {
namespace {

/// What one more frame adds to a reply, in seconds: a line of text from an ELM327 at 38,400 baud.
constexpr double frame_time = 0.006;

/// Bandwidth is ample while this many requests serve every task.
constexpr int ample_round = 3;
/// A request is aimed one part in this many of a cycle after a firing, in case that comes late.
constexpr int firing_tolerance = 5;

Bandwidth bandwidth_for(const Plan& plan, Policy policy, const Supply& supply) {
  Bandwidth bandwidth(plan, supply);
  if (policy == Policy::fixed) {
    bandwidth.channels = std::numeric_limits<std::size_t>::max();
  }
  return bandwidth;
}

}  // namespace

class Scheduler::State {
 public:
  State(const Plan& plan, Policy policy, Supply supply, Reasons reasons)
      : plan_(plan),
        policy_(policy),
        reasons_(reasons),
        supply_(std::move(supply)),
        bandwidth_(bandwidth_for(plan, policy, supply_)),
        roster_(plan, supply_, bandwidth_),
        margin_(policy == Policy::margin ? std::make_unique<Margin>(plan, supply_) : nullptr),
        ranking_(policy, roster_, supply_, bandwidth_, margin_.get()),
        packer_(supply_, bandwidth_),
        watchdog_(plan, policy, roster_, bandwidth_) {}

  std::optional<Time> due() const {
    return roster_.available().empty() ? std::nullopt : std::optional(due_);
  }

  const Cycle& next(Time now, const lola::Monitor& monitor) {
    roster_.begin_cycle(now, monitor);
    if (margin_) {
      margin_->recall(monitor);
    }
    const Time wait = wait_for_firing(now);
    const Time start = now + wait;
    if (margin_) {
      margin_->assess(start + latency_);
    }
    packer_.clear();
    chosen_.clear();
    cycle_.due = start;
    cycle_.requests.clear();
    if (policy_ == Policy::fixed) {
      take_everything();
    } else {
      fill(ranking_.rank(start, watchdog_.slowdown()), start);
    }

    const Time planned = bandwidth_.cycle_time(std::max<std::size_t>(packer_.request_count(), 1));
    // A little lateness must not add up to a drift, and a stall must not be caught up with.
    due_ = (now - due_ < planned / 2 ? due_ : now) + wait + planned;
    watchdog_.cycle_began(now, wait + planned);
    return cycle_;
  }

  void finish(const lola::Event& event, const lola::Monitor& monitor) {
    if (!event.empty()) {
      latency_ = std::max(event.time - cycle_.due, Time::zero());
    }
    roster_.end_cycle(event.time, chosen_, packer_, monitor);
    if (margin_) {
      margin_->observe(event, roster_);
    }
    watchdog_.cycle_ended(event.time, packer_.channels().size());
  }

  bool can_spare_a_request() const {
    const Time busy = bandwidth_.request_time * static_cast<Time::rep>(cycle_.requests.size() + 1);
    if (busy <= bandwidth_.period) {
      return true;
    }
    const Time round = roster_.round_time();
    return std::ranges::none_of(roster_.available(), [&](TaskIndex task) {
      const Time deadline = roster_[task].deadline;
      return !roster_[task].is_ailing() && round < deadline &&
             deadline <= round + bandwidth_.request_time;
    });
  }

  Roster& roster() { return roster_; }
  Watchdog& watchdog() { return watchdog_; }

 private:
  /// A request just before a rule starts to hold is the worst of all, since the next comes a whole
  /// cycle later. With bandwidth to spare, it is better to wait for that moment.
  Time wait_for_firing(Time now) {
    const Time cycle = bandwidth_.request_time;
    if (!margin_ || plan_.period || roster_.round_time() > ample_round * cycle) {
      return Time::zero();
    }
    const auto is_pressing = [&](TaskIndex task) {
      return roster_[task].is_new ||
             roster_[task].due() - now < 2 * ample_round * cycle * watchdog_.slowdown();
    };
    if (std::ranges::any_of(roster_.available(), is_pressing)) {
      return Time::zero();
    }
    const Time sure_by = now + latency_ - cycle / firing_tolerance;
    return margin_->next_firing(sure_by, sure_by + cycle).value_or(sure_by) - sure_by;
  }

  void take_everything() {
    packer_.add(roster_.all_channels());
    copy_new_channels(0, "all inputs in every event");
  }

  void fill(std::span<const Claim> claims, Time now) {
    const Claim* left_out = nullptr;
    for (const Claim& claim : claims) {
      if (packer_.is_full() || (left_out != nullptr && outranks(*left_out, claim))) {
        break;
      }
      const std::size_t channels = packer_.channels().size();
      const std::size_t frames = packer_.frames();
      if (!packer_.add(roster_.best_option(claim.task, packer_))) {
        left_out = &claim;
      } else if (channels > 0 && !is_worth(claim, packer_.frames() - frames)) {
        packer_.undo();
      } else if (packer_.channels().size() > channels) {
        chosen_.push_back(claim.task);
        copy_new_channels(channels, reason_for(claim, now));
      }
    }
  }

  /// Under priorities no task may pass a higher one, even to fill a gap that the other cannot.
  bool outranks(const Claim& first, const Claim& second) const {
    if (policy_ != Policy::priority && policy_ != Policy::deadline_priority) {
      return false;
    }
    return first.ground != second.ground ||
           (first.ground == Ground::policy && first.score > second.score);
  }

  /// A longer reply holds up every change that the cycle is about to reveal.
  bool is_worth(const Claim& claim, std::size_t added_frames) const {
    if (!margin_ || claim.ground < Ground::policy || added_frames == 0) {
      return true;
    }
    return claim.score >= static_cast<double>(added_frames) * frame_time * margin_->total_chance();
  }

  void copy_new_channels(std::size_t first, const std::string& reason) {
    cycle_.requests.resize(packer_.request_count());
    for (const ChannelIndex channel : packer_.channels().subspan(first)) {
      Request& request = cycle_.requests[*packer_.request_of(channel)];
      request.channels.push_back(channel);
      if (!request.reason.ends_with(reason)) {
        request.reason.append(request.reason.empty() ? "" : "; ").append(reason);
      }
    }
  }

  std::string reason_for(const Claim& claim, Time now) const {
    if (reasons_ == Reasons::left_out) {
      return {};
    }
    return fmt::format("{}: {}", plan_.tasks[claim.task].name, why(claim, now));
  }

  std::string why(const Claim& claim, Time now) const {
    const Standing& standing = roster_[claim.task];
    if (claim.ground == Ground::first_reading) {
      return "first reading";
    }
    if (standing.is_ailing()) {
      return standing.partial ? "the inputs that still work" : "another try";
    }
    if (claim.ground == Ground::steady) {
      return fmt::format("steady rate for {}", margin_->steady_rule(claim.task));
    }
    if (claim.ground == Ground::overdue || policy_ == Policy::deadline) {
      return fmt::format("{:.2f} s old, deadline {:g} s", to_seconds(now - standing.turn),
                         to_seconds(standing.deadline));
    }
    if (margin_ && margin_->chance(claim.task) > 0) {
      return fmt::format("{:.2g}% risk for {}", std::min(100 * margin_->chance(claim.task), 99.0),
                         margin_->likeliest_rule(claim.task));
    }
    if (!margin_ && claim.score != no_priority && policy_ != Policy::round_robin) {
      return fmt::format("priority {}", standing.priority);
    }
    return "in turn";
  }

  const Plan& plan_;
  Policy policy_;
  Reasons reasons_;
  Supply supply_;
  Bandwidth bandwidth_;
  Roster roster_;
  std::unique_ptr<Margin> margin_;
  Ranking ranking_;
  Packer packer_;
  Watchdog watchdog_;

  Time due_{};
  /// From the start of the last answered cycle to its event.
  Time latency_{};
  std::vector<TaskIndex> chosen_;
  Cycle cycle_;
};

Scheduler::Scheduler(const Plan& plan, Policy policy, Supply supply, Reasons reasons)
    : state_(std::make_unique<State>(plan, policy, std::move(supply), reasons)) {}

Scheduler::Scheduler(Scheduler&&) noexcept = default;
Scheduler& Scheduler::operator=(Scheduler&&) noexcept = default;
Scheduler::~Scheduler() = default;

std::optional<Time> Scheduler::due() const {
  return state_->due();
}

const Cycle& Scheduler::next(Time now, const lola::Monitor& monitor) {
  return state_->next(now, monitor);
}

void Scheduler::finish(const lola::Event& event, const lola::Monitor& monitor) {
  state_->finish(event, monitor);
}

bool Scheduler::can_spare_a_request() const {
  return state_->can_spare_a_request();
}

void Scheduler::set_working(ChannelIndex channel, bool working) {
  state_->roster().set_working(channel, working);
}

std::vector<Notice> Scheduler::take_notices() {
  return state_->watchdog().take_notices();
}

}  // namespace schedule
