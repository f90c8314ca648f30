#include "app/monitor/lamp_watch.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace app {
namespace {

constexpr Time shortest_period = std::chrono::seconds(10);
constexpr double requests_per_look = 100;
constexpr int most_reads = 3;

Time period_for(double budget) {
  const std::chrono::duration<double> period(requests_per_look / budget);
  return std::max(shortest_period, std::chrono::duration_cast<Time>(period));
}

std::string summary_of(const obd::CodeList& stored) {
  std::string text = "the warning lamp is on";
  if (!stored.codes.empty()) {
    text += fmt::format(": {}", fmt::join(stored.codes, ", "));
  }
  if (stored.complete) {
    return stored.codes.empty() ? text + ", with no stored trouble code" : text;
  }
  return fmt::format("{}; the trouble codes of {} could not be read", text,
                     stored.missing.empty() ? "the car" : describe(stored.missing));
}

CodeList report_of(const obd::CodeList& list) {
  CodeList report{.codes = list.codes, .complete = list.complete};
  for (const obd::Ecu ecu : list.missing) {
    report.missing_ecus.push_back(to_string(ecu));
  }
  return report;
}

Diagnosis report_of(const obd::Diagnosis& found) {
  Diagnosis report{.lamp_on = true,
                   .stored = report_of(found.stored),
                   .pending = report_of(found.pending),
                   .permanent = report_of(found.permanent),
                   .freeze_frame_code = found.freeze_frame_code.value_or("")};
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
    if (!summary_.empty()) {
      sink_.publish({now, Status{.state = Notice{NoticeKind::warning_lamp, Diagnosis{}},
                                 .detail = "the warning lamp is off"}});
    }
    state_ = State::off;
    failed_reads_ = 0;
    summary_.clear();
  }
}

void LampWatch::diagnosed(Time now, const obd::Diagnosis& found) {
  const bool tries_again = !found.stored.complete && ++failed_reads_ < most_reads;
  state_ = tries_again ? State::codes_unread : State::reported;
  if (const std::string summary = summary_of(found.stored); summary != summary_) {
    summary_ = summary;
    sink_.publish({now, Status{.state = Notice{NoticeKind::warning_lamp, report_of(found)},
                               .detail = summary}});
  }
}

}  // namespace app
