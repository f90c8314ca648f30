#include "core/lola/eval/windows/window_state.hpp"

#include <algorithm>
#include <limits>
#include <ratio>

#include "core/base/wide.hpp"
#include "core/lola/eval/limits.hpp"
#include "core/lola/eval/state/clocks.hpp"

namespace lola::eval {
namespace {

Progress saturate(base::Wide time) {
  return static_cast<Progress>(std::min<base::Wide>(time, std::numeric_limits<Progress>::max()));
}

}  // namespace

WindowPlan::WindowPlan(const Spec& spec, WindowId id, const Cycle& cycle)
    : cycle_(cycle),
      is_discrete_(spec[id].kind == WindowKind::discrete),
      is_exact_(spec[id].exact),
      is_global_(spec[id].pacing.kind == PacingKind::global),
      aggregator_(spec[id].aggregator),
      sample_(spec.stream(spec[id].target).type),
      period_(spec[id].pacing.period),
      empty_reading_(make_queue(false)->read()) {
  begin();
  if (is_discrete_) {
    length_ = spec[id].size;
    buckets_ = spec[id].size;
    return;
  }
  const Progress cut_period = period_.nanoseconds().count();
  length_ = spec[id].duration.nanoseconds().count();
  if (!is_global_) {
    // A local clock cuts its period to whole nanoseconds. The window shrinks in step, so that a
    // second at 3 Hz still holds three deadlines.
    const base::Wide cut = base::Wide{cut_period} * period_.denominator;
    const base::Wide exact = base::Wide{period_.numerator} * std::nano::den;
    const base::Wide loss = cut == exact ? 0 : (length_ * (exact - cut) + exact - 1) / exact;
    length_ = std::max<Progress>(length_ - static_cast<Progress>(loss), 1);
    period_ = {cut_period, std::nano::den};
  }
  buckets_ = static_cast<std::size_t>(length_ / cut_period) + 2;
}

Progress WindowPlan::deadline_from(Progress time, Progress origin) const {
  const base::Wide numerator = base::Wide{period_.numerator} * std::nano::den;
  const base::Wide periods =
      (base::Wide{time - origin} * period_.denominator + numerator - 1) / numerator;
  return saturate(origin + periods * numerator / period_.denominator);
}

std::unique_ptr<SampleQueue> WindowPlan::make_queue(bool all_its_room) const {
  std::unique_ptr<SampleQueue> queue = make_sample_queue(aggregator_, sample_);
  if (all_its_room && !keeps_samples()) {
    queue->reserve(buckets_);
  }
  return queue;
}

std::size_t WindowPlan::bytes() const {
  return 2 * sizeof(WindowState) + make_queue(false)->bytes(keeps_samples() ? 0 : buckets_);
}

std::size_t WindowPlan::sample_bytes() const {
  return keeps_samples() ? make_queue(false)->bytes(limits::percentile_samples) : 0;
}

void WindowState::restart(Time origin) {
  queue_->clear();
  origin_ = origin.count();
  samples_ = 0;
  bucket_end_ = -1;
}

void WindowState::take_over(const WindowState& earlier) {
  queue_->assign(*earlier.queue_);
  origin_ = earlier.origin_;
  samples_ = earlier.samples_;
  bucket_end_ = earlier.bucket_end_;
  expiry_ = earlier.expiry_;
}

Reading WindowState::read() {
  if (plan_->is_exact() && !plan_->is_filled(now(), origin_)) {
    return {};
  }
  queue_->expire(now());
  return queue_->read();
}

bool WindowState::is_spent() {
  queue_->expire(now());
  return queue_->empty();
}

void WindowState::open_bucket(Progress now) {
  queue_->expire(now);
  expiry_ = saturate(base::Wide{now} + plan_->length());
  if (!plan_->is_discrete()) {
    expiry_ = plan_->deadline_from(expiry_, origin_);
  }
  bucket_end_ = expiry_ - plan_->length();
}

}  // namespace lola::eval
