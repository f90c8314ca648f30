#include "obd/link/session/sweep.hpp"

#include <algorithm>
#include <utility>

#include "core/base/sort_unique.hpp"

namespace obd {

Sweep::Sweep(const Location& location) : is_extreme_(location.read_as->is_extreme()) {
  for (const Location::Part& part : location.parts) {
    const auto read =
        static_cast<std::size_t>(std::ranges::find(reads_, part.parameter) - reads_.begin());
    if (read == reads_.size()) {
      reads_.push_back(part.parameter);
      latencies_ += part.latency;
    }
    members_.add({.signal = part.signal, .value = part.value, .counts = true});
    read_of_.push_back(read);
  }
}

bool Sweep::serves(const Location& location) const {
  const auto is_same = [](const PartValues::Part& member, const Location::Part& part) {
    return *member.signal == *part.signal;
  };
  return location.read_as->is_extreme() == is_extreme_ &&
         std::ranges::equal(members_.parts(), location.parts, is_same);
}

std::size_t Sweep::requests_per_turn() const {
  return is_partial() ? reads_in_line + 2 : reads_.size();
}

Time Sweep::latency() const {
  return latencies_ / std::ssize(reads_);
}

/// The lowest member is one without a value, if there is such a one.
std::vector<std::size_t> Sweep::reads_to_repeat() const {
  std::vector<std::size_t> fresh;
  for (std::size_t member = 0; member < read_of_.size(); ++member) {
    if (members_.parts()[member].counts) {
      fresh.push_back(member);
    }
  }
  const auto [lowest, highest] = std::ranges::minmax(
      fresh, {}, [&](std::size_t member) { return members_.parts()[member].value; });
  return {read_of_[lowest], read_of_[highest]};
}

void Sweep::begin_turn() {
  // A turn that a miss has cut short starts again with the same reads.
  if (std::exchange(done_, 0) < turn_.size() && turn_.size() > 1) {
    return;
  }
  turn_ = is_partial() ? reads_to_repeat() : std::vector<std::size_t>{};
  for (std::size_t count = is_partial() ? reads_in_line : reads_.size(); count > 0; --count) {
    turn_.push_back(next_in_line_++ % reads_.size());
  }
  base::sort_unique(turn_);
  for (std::size_t member = 0; member < read_of_.size(); ++member) {
    members_.leave_out(member);
  }
}

bool Sweep::accept(ByteView data) {
  for (std::size_t member = 0; member < read_of_.size(); ++member) {
    if (read_of_[member] == turn_[done_]) {
      members_.accept(member, data);
    }
  }
  return ++done_ == turn_.size();
}

}  // namespace obd
