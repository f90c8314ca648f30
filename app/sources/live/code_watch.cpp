#include "app/sources/live/code_watch.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "core/base/text.hpp"

namespace app {
namespace {

using namespace std::chrono_literals;
using obd::DiagnosisScope;

constexpr int most_reads = 3;
/// Where no rule waits for the lists, they are not read in the busy start of a run.
constexpr Time first_list_delay = 30s;
constexpr std::string_view no_codes = "none";
/// No stream can have this name.
constexpr std::string_view known_codes_key = "known trouble codes";

/// As long as the budget takes for that many requests, and at least `shortest`.
Time period_for(double requests, double budget, Time shortest) {
  return std::max(shortest, base::from_seconds(requests / budget));
}

std::string text_of(const auto& codes) {
  return codes.empty() ? std::string(no_codes) : fmt::format("{}", fmt::join(codes, " "));
}

std::optional<std::string> text_of_whole(const obd::CodeList& list) {
  return list.complete ? std::optional(text_of(std::set(list.codes.begin(), list.codes.end())))
                       : std::nullopt;
}

/// Empty if there is nothing to tell.
std::string summary_without_lamp(const obd::CodeList& stored,
                                 const std::vector<std::string>& pending) {
  std::vector<std::string> parts;
  if (!stored.codes.empty()) {
    parts.push_back(fmt::format("stored {}", fmt::join(stored.codes, ", ")));
  }
  if (!pending.empty()) {
    parts.push_back(fmt::format("pending {}", fmt::join(pending, ", ")));
  }
  return parts.empty()
             ? ""
             : fmt::format("trouble codes with the warning lamp off: {}", fmt::join(parts, "; "));
}

std::string summary_with_lamp(const obd::CodeList& stored) {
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

Diagnosis report_of(const obd::Diagnosis& found, bool lamp_on, const obd::CodeBook& book) {
  Diagnosis report{.lamp_on = lamp_on,
                   .stored = report_of(found.stored),
                   .pending = report_of(found.pending),
                   .permanent = report_of(found.permanent),
                   .freeze_frame_code = found.freeze_frame_code.value_or("")};
  for (const obd::FrozenValue& frozen : found.freeze_frame) {
    report.freeze_frame.push_back({frozen.signal, {frozen.value}});
  }
  for (const obd::CodeList* list : {&found.stored, &found.pending, &found.permanent}) {
    for (const std::string& code : list->codes) {
      report.code_texts[code] = book.explain(code);
    }
  }
  return report;
}

}  // namespace

CodeWatch::CodeWatch(obd::Link& link, Sink& sink, const obd::CodeBook& book, double budget)
    : link_(link),
      sink_(sink),
      book_(book),
      lamp_period_(period_for(100, budget, 10s)),
      list_period_(period_for(1000, budget, 2min)) {}

void CodeWatch::restart(Time now, bool rules_read_codes) {
  due_ = now + lamp_period_ / 5;
  lists_due_ = rules_read_codes
                   ? now
                   : lists_due_.value_or(now + std::max(first_list_delay, list_period_ / 4));
}

void CodeWatch::seen(Time now, bool lamp_on, std::optional<double> code_count) {
  asked(now);
  if (reading_) {
    return;
  }
  if (lamp_on_ && !lamp_on) {
    sink_.publish({now, Status{.state = Notice{NoticeKind::warning_lamp, Diagnosis{}},
                               .detail = "the warning lamp is off"}});
  }
  if (lamp_on != lamp_on_) {
    summary_.clear();
  }
  const bool has_changed = lamp_on != lamp_on_ || code_count.value_or(code_count_) != code_count_;
  lamp_on_ = lamp_on;
  code_count_ = code_count.value_or(code_count_);
  failed_reads_ = has_changed ? 0 : failed_reads_;
  const bool tries_again = failed_reads_ > 0 && failed_reads_ < most_reads;
  if (has_changed || tries_again) {
    read(lamp_on_ || code_count_ > 0 ? DiagnosisScope::freeze_frame : DiagnosisScope::codes, now);
  } else if (now >= lists_due_) {
    read(DiagnosisScope::codes, now);
  }
}

void CodeWatch::read(DiagnosisScope scope, Time now) {
  reading_ = scope;
  lists_due_ = now + list_period_;
  link_.read_diagnosis(scope, now);
}

std::vector<std::vector<CodeWatch::Reading>> CodeWatch::diagnosed(Time now,
                                                                  const obd::Diagnosis& found) {
  failed_reads_ = found.stored.complete ? 0 : std::min(failed_reads_ + 1, most_reads);
  report(now, found, *std::exchange(reading_, std::nullopt));

  const std::string new_codes = take_new_codes(found.stored);
  const bool has_news = new_codes != no_codes;
  std::vector<std::vector<Reading>> events;
  if (has_news) {
    // A rule on new codes must cease to hold in between, or the second would raise no alert.
    events.push_back({{obd::new_codes_name, std::string(no_codes)}});
  }
  events.push_back({{obd::stored_codes_name, text_of_whole(found.stored)},
                    {obd::pending_codes_name, text_of_whole(found.pending)},
                    {obd::new_codes_name,
                     has_news || found.stored.complete ? std::optional(new_codes) : std::nullopt}});
  return events;
}

void CodeWatch::report(Time now, const obd::Diagnosis& found, DiagnosisScope scope) {
  const bool has_lost_reply =
      !found.stored.complete && (scope == DiagnosisScope::codes || !summary_.empty());
  if (has_lost_reply && found.stored.codes.empty() && failed_reads_ < most_reads) {
    return;
  }
  const std::vector<std::string>& pending = found.pending.complete ? found.pending.codes : pending_;
  const std::string summary =
      lamp_on_ ? summary_with_lamp(found.stored) : summary_without_lamp(found.stored, pending);
  if ((summary == summary_ && pending == pending_) || (summary.empty() && !found.stored.complete)) {
    return;
  }
  if (scope == DiagnosisScope::codes && !found.stored.codes.empty()) {
    read(DiagnosisScope::freeze_frame, now);
    return;
  }
  pending_ = pending;
  if (std::exchange(summary_, summary).empty() && summary.empty()) {
    return;
  }
  const NoticeKind kind = lamp_on_ ? NoticeKind::warning_lamp : NoticeKind::trouble_codes;
  sink_.publish(
      {now, Status{.state = Notice{kind, report_of(found, lamp_on_, book_)},
                   .detail = summary.empty() ? "the car no longer has a trouble code" : summary}});
}

std::string CodeWatch::take_new_codes(const obd::CodeList& stored) {
  std::set<std::string> known = known_.value_or(std::set<std::string>());
  std::set<std::string> fresh;
  for (const std::string& code : stored.codes) {
    if (known.insert(code).second) {
      fresh.insert(code);
    }
  }
  known_ = stored.complete ? std::set(stored.codes.begin(), stored.codes.end()) : known;
  return text_of(fresh);
}

std::optional<Memory::Stream> CodeWatch::known_codes() const {
  return known_ ? std::optional(
                      Memory::Stream{std::string(known_codes_key), "String", {text_of(*known_)}})
                : std::nullopt;
}

void CodeWatch::restore(const Memory& memory) {
  known_.reset();
  const auto stream = std::ranges::find(memory.streams, known_codes_key, &Memory::Stream::key);
  if (const auto* text = stream == memory.streams.end()
                             ? nullptr
                             : std::get_if<std::string>(&stream->value.data)) {
    const std::vector<std::string_view> codes =
        base::split(*text == no_codes ? std::string_view() : *text, " ");
    known_.emplace(codes.begin(), codes.end());
  }
}

}  // namespace app
