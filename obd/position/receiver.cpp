#include "obd/position/receiver.hpp"

#include <algorithm>
#include <utility>

namespace obd {

void Receiver::want(std::span<const Signal> signals) {
  wanted_.clear();
  samples_.clear();
  outages_.clear();
  for (WantedIndex signal = 0; signal < signals.size(); ++signal) {
    if (signals[signal].comes_from(name())) {
      const auto* field = std::ranges::find(fix_fields, signals[signal].name, &FixField::signal);
      wanted_.push_back({signal, field, signals[signal].bounds, now_ + fix_timeout});
    }
  }
}

std::vector<Sample> Receiver::take_samples() {
  return std::exchange(samples_, {});
}

std::vector<PushSource::Outage> Receiver::take_outages() {
  return std::exchange(outages_, {});
}

Time Receiver::deadline() const {
  Time next = next_poll();
  for (const Wanted& wanted : wanted_) {
    next = std::min(next, wanted.stale_at);
  }
  return next;
}

void Receiver::advance(Time now) {
  now_ = now;
  poll(now);
  report_outages(now);
}

void Receiver::accept(const Fix& fix, Time now) {
  if (!fix.has_position()) {
    explain("the receiver has no fix");
    return;
  }
  explain("the receiver has stopped giving it");
  samples_.clear();
  for (Wanted& wanted : wanted_) {
    if (const auto value = fix.*wanted.field->value; value && wanted.bounds.contain(*value)) {
      samples_.push_back({wanted.signal, *value});
      wanted.stale_at = now + fix_timeout;
    }
  }
}

void Receiver::lose(std::string cause) {
  explain(std::move(cause));
  report_outages(now_ + fix_timeout);
}

void Receiver::report_outages(Time until) {
  for (Wanted& wanted : wanted_) {
    if (wanted.stale_at <= until) {
      wanted.stale_at = never;
      outages_.push_back({wanted.signal, cause_});
    }
  }
}

}  // namespace obd
