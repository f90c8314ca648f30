#include "core/schedule/scheduler.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "core/lola/eval/monitor.hpp"
#include "core/schedule/margin/margin.hpp"
#include "core/schedule/packer.hpp"
#include "core/schedule/ranking.hpp"
#include "core/schedule/task_table.hpp"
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
        table_(plan, supply_, bandwidth_),
        margin_(policy == Policy::margin ? std::make_unique<Margin>(plan, supply_) : nullptr),
        ranking_(policy, table_, supply_, bandwidth_, margin_.get()),
        packer_(supply_, bandwidth_),
        watchdog_(plan, policy, table_, bandwidth_) {}

  std::optional<Time> due() const {
    return table_.available().empty() ? std::nullopt : std::optional(due_);
  }

  const Cycle& next(Time now, const lola::Monitor& monitor) {
    table_.begin_cycle(now, monitor);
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
    table_.end_cycle(event.time, chosen_, packer_, monitor);
    if (margin_) {
      margin_->observe(event, table_);
    }
    watchdog_.cycle_ended(event.time, packer_.channels().size());
  }

  bool can_spare_a_request() const {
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

  TaskTable& table() { return table_; }
  Watchdog& watchdog() { return watchdog_; }

 private:
  /// A request just before a rule starts to hold is the worst of all, since the next comes a whole
  /// cycle later. With bandwidth to spare, it is better to wait for that moment.
  Time wait_for_firing(Time now) {
    const Time cycle = bandwidth_.request_time;
    if (!margin_ || plan_.period || table_.round_time() > ample_round * cycle) {
      return Time::zero();
    }
    const auto is_pressing = [&](TaskIndex task) {
      return table_[task].is_new ||
             table_[task].due() - now < 2 * ample_round * cycle * watchdog_.slowdown();
    };
    if (std::ranges::any_of(table_.available(), is_pressing)) {
      return Time::zero();
    }
    const Time sure_by = now + latency_ - cycle / firing_tolerance;
    return margin_->next_firing(sure_by, sure_by + cycle).value_or(sure_by) - sure_by;
  }

  void take_everything() {
    packer_.add(table_.all_channels());
    copy_new_channels(0, "all inputs in every event");
  }

  void fill(std::span<const Candidate> candidates, Time now) {
    const Candidate* left_out = nullptr;
    for (const Candidate& candidate : candidates) {
      if (packer_.is_full() || (left_out != nullptr && outranks(*left_out, candidate))) {
        break;
      }
      const std::size_t channels = packer_.channels().size();
      const std::size_t frames = packer_.frames();
      if (!packer_.add(table_.best_option(candidate.task, packer_))) {
        left_out = &candidate;
      } else if (channels > 0 && !is_worth(candidate, packer_.frames() - frames)) {
        packer_.undo();
      } else if (packer_.channels().size() > channels) {
        chosen_.push_back(candidate.task);
        copy_new_channels(channels, reason_for(candidate, now));
      }
    }
  }

  /// Under priorities no task may pass a higher one, even to fill a gap that the other cannot.
  bool outranks(const Candidate& first, const Candidate& second) const {
    if (policy_ != Policy::priority && policy_ != Policy::deadline_priority) {
      return false;
    }
    return first.urgency != second.urgency ||
           (first.urgency == Urgency::policy && first.score > second.score);
  }

  /// A longer reply holds up every change that the cycle is about to reveal.
  bool is_worth(const Candidate& candidate, std::size_t added_frames) const {
    if (!margin_ || candidate.urgency < Urgency::policy || added_frames == 0) {
      return true;
    }
    return candidate.score >=
           static_cast<double>(added_frames) * frame_time * margin_->total_chance();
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

  std::string reason_for(const Candidate& candidate, Time now) const {
    if (reasons_ == Reasons::left_out) {
      return {};
    }
    return fmt::format("{}: {}", plan_.tasks[candidate.task].name, why(candidate, now));
  }

  std::string why(const Candidate& candidate, Time now) const {
    const TaskState& state = table_[candidate.task];
    if (candidate.urgency == Urgency::first_reading) {
      return "first reading";
    }
    if (state.is_failing()) {
      return state.partial ? "the inputs that still work" : "another try";
    }
    if (candidate.urgency == Urgency::steady) {
      return fmt::format("steady rate for {}", margin_->steady_rule(candidate.task));
    }
    if (candidate.urgency == Urgency::overdue || policy_ == Policy::deadline) {
      return fmt::format("{:.2f} s old, deadline {:g} s", to_seconds(now - state.turn),
                         to_seconds(state.deadline));
    }
    if (margin_ && margin_->chance(candidate.task) > 0) {
      return fmt::format("{:.2g}% risk for {}",
                         std::min(100 * margin_->chance(candidate.task), 99.0),
                         margin_->likeliest_rule(candidate.task));
    }
    if (!margin_ && candidate.score != no_priority && policy_ != Policy::round_robin) {
      return fmt::format("priority {}", state.priority);
    }
    return "in turn";
  }

  const Plan& plan_;
  Policy policy_;
  Reasons reasons_;
  Supply supply_;
  Bandwidth bandwidth_;
  TaskTable table_;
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
  state_->table().set_working(channel, working);
}

std::vector<Notice> Scheduler::take_notices() {
  return state_->watchdog().take_notices();
}

}  // namespace schedule
