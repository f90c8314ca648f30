#include "app/monitor/lamp_watch.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace app {
namespace {

constexpr Time shortest_period = std::chrono::seconds(10);
constexpr double requests_per_look = 100;
/// After so many reads without an answer, the lamp is reported without its codes.
constexpr int most_reads = 3;

Time period_for(double budget) {
  const std::chrono::duration<double> period(requests_per_look / budget);
  return std::max(shortest_period, std::chrono::duration_cast<Time>(period));
}

std::string summary_of(const obd::Diagnosis& found) {
  if (!found.answered) {
    return "the warning lamp is on; the car does not give its trouble codes";
  }
  if (found.stored.empty()) {
    return "the warning lamp is on, with no stored trouble code";
  }
  return fmt::format("the warning lamp is on: {}", fmt::join(found.stored, ", "));
}

Diagnosis report_of(const obd::Diagnosis& found) {
  Diagnosis report{.lamp_on = true,
                   .stored = found.stored,
                   .pending = found.pending,
                   .permanent = found.permanent,
                   .freeze_frame_code = found.freeze_frame_code};
  for (const obd::FrozenValue& frozen : found.freeze_frame) {
    report.freeze_frame.push_back({frozen.signal, {frozen.value}});
  }
  return report;
}

}  // namespace

LampWatch::LampWatch(obd::Link& link, Sink& sink, double budget)
    : link_(link), sink_(sink), period_(period_for(budget)) {}

void LampWatch::seen(Time now, bool lamp_on) {
  asked(now);
  if (state_ == State::reading_codes) {
    return;
  }
  if (lamp_on && state_ != State::reported) {
    state_ = State::reading_codes;
    link_.read_diagnosis(now);
  } else if (!lamp_on) {
    if (state_ == State::reported) {
      sink_.publish({now, Status{.state = Notice{NoticeKind::warning_lamp, Diagnosis{}},
                                 .detail = "the warning lamp is off"}});
    }
    state_ = State::off;
    failed_reads_ = 0;
  }
}

void LampWatch::diagnosed(Time now, const obd::Diagnosis& found) {
  if (!found.answered && ++failed_reads_ < most_reads) {
    state_ = State::codes_unread;
    return;
  }
  state_ = State::reported;
  sink_.publish({now, Status{.state = Notice{NoticeKind::warning_lamp, report_of(found)},
                             .detail = summary_of(found)}});
}

}  // namespace app
