#include "obd/protocol/vehicle/overheard_parts.hpp"

#include <algorithm>

namespace obd {
namespace {

/// A tester takes some seconds to go round a hundred cells.
constexpr Time oldest_part = std::chrono::minutes(1);

}  // namespace

OverheardParts::OverheardParts(const Signal& computed)
    : computed_(&computed), read_at_(computed.parts.size()) {
  for (const Signal& part : computed.parts) {
    values_.add({.signal = &part});
  }
}

void OverheardParts::accept(std::size_t part, ByteView data, Time now) {
  has_gone_round_ = has_gone_round_ || read_at_[part];
  read_at_[part] = now;
  const bool has_had_value = values_.parts()[part].counts;
  values_.accept(part, data);
  // A profile lists the cells of the largest battery, and those that this one lacks have no value.
  if (!has_had_value && !values_.parts()[part].value) {
    values_.leave_out(part);
  }
}

std::optional<double> OverheardParts::value(Time now) const {
  return has_enough_parts() && !has_old_part(now) ? values_.value_of(*computed_) : std::nullopt;
}

bool OverheardParts::has_old_part(Time now) const {
  for (std::size_t part = 0; part < read_at_.size(); ++part) {
    if (values_.parts()[part].counts && now - *read_at_[part] > oldest_part) {
      return true;
    }
  }
  return false;
}

/// A smaller battery lacks some cells, but a log with a few of them does not show the extremes.
bool OverheardParts::has_enough_parts() const {
  const auto unread = std::ranges::count(read_at_, std::optional<Time>());
  return unread == 0 || (has_gone_round_ && unread <= std::ssize(read_at_) / 4);
}

}  // namespace obd
