#include "app/commands/backtest/drive_trial.hpp"

#include <deque>
#include <map>

#include <fmt/format.h>

#include "app/commands/backtest/excerpts.hpp"
#include "app/pipeline/trips/blind_time.hpp"
#include "app/sources/logs/trace_reader.hpp"

namespace app::backtest {
namespace {

Duration rounded(Time time) {
  return std::chrono::floor<Duration>(time);
}

/// Counts the time for which a log shows the car in use.
class DrivingClock {
 public:
  explicit DrivingClock(const Rules& rules) : rules_(rules), parked_(*rules.gauge("parked")) {}

  enum class Step { idle, goes_on, starts };

  /// Call it before the event is judged.
  Step note(const lola::Event& event) {
    if (!shows_driving(event)) {
      return Step::idle;
    }
    const bool goes_on = latest_ && event.time - *latest_ < shortest_parking && !has_parked_;
    step_start_ = goes_on ? *latest_ : event.time;
    before_step_ = driven_;
    driven_ += event.time - step_start_;
    latest_ = event.time;
    has_parked_ = false;
    return goes_on ? Step::goes_on : Step::starts;
  }

  Time driven() const { return driven_; }
  std::optional<Time> latest() const { return latest_; }

  /// For a time since the event before the latest.
  Time driven_until(Time time) const {
    return std::clamp(before_step_ + (time - step_start_), before_step_, driven_);
  }

 private:
  /// The host's signals also come while nothing else does.
  bool shows_driving(const lola::Event& event) {
    const bool is_parked = event.has(parked_) && to_double(*event.get(parked_)) == 1.0;
    if (is_parked) {
      has_parked_ = true;
      return false;
    }
    bool is_only_the_hosts = !event.empty();
    event.for_each_input([&](lola::InputId input) {
      is_only_the_hosts =
          is_only_the_hosts && rules_.binding(input) && rules_.binding(input)->host_kind();
    });
    return !is_only_the_hosts || event.has(parked_);
  }

  const Rules& rules_;
  lola::InputId parked_;
  std::optional<Time> latest_;
  bool has_parked_ = false;
  Time step_start_{};
  Time before_step_{};
  Time driven_{};
};

/// One variant of the rules on one drive.
class Judge final : private Sink {
 public:
  Judge(const Rules& rules, const DrivingClock& clock, AlertOptions options, bool cuts_excerpts)
      : rules_(rules),
        clock_(clock),
        counts_(rules.triggers.size()),
        blind_(rules),
        engine_(rules, rules.spec, *this, findings_, std::move(options)) {
    for (const Rule& rule : rules.triggers) {
      positions_.emplace(rule.name, positions_.size());
    }
    if (cuts_excerpts) {
      cutter_.emplace(rules);
    }
  }

  void restore(const Memory& memory) { engine_.restore(memory); }

  void end_stretch(Time end) {
    for (const auto& [rule, time] : blind_.until(end)) {
      counts_[positions_.at(rule)].blind += time;
    }
  }

  void accept(const lola::Event& event, DrivingClock::Step step) {
    if (step == DrivingClock::Step::starts) {
      blind_.restart(event.time);
    }
    if (step != DrivingClock::Step::idle) {
      blind_.note(event.time, event);
    }
    engine_.accept(event);
    if (cutter_) {
      cutter_->note(event);
    }
  }

  std::vector<RuleResult> finish(Time end, const std::string& path, const TraceReader& reader) {
    engine_.advance(end);
    std::vector<std::vector<Excerpt>> excerpts(counts_.size());
    if (cutter_) {
      excerpts = std::move(*cutter_).finish();
    }
    std::vector<RuleResult> results;
    for (std::size_t rule = 0; rule < counts_.size(); ++rule) {
      for (Excerpt& excerpt : excerpts[rule]) {
        excerpt.file = path;
        if (const auto start = reader.start()) {
          excerpt.date = std::chrono::floor<WallTime::duration>(*start) +
                         std::chrono::floor<WallTime::duration>(excerpt.raised);
        }
      }
      results.emplace_back(result_of(rule, path)).excerpts = std::move(excerpts[rule]);
    }
    return results;
  }

 private:
  /// On the driving clock.
  struct Counts {
    std::uint64_t alerts = 0;
    std::uint64_t open = 0;
    Time open_since{};
    Time raised{};
    Time blind{};
  };

  RecordKinds wanted() const override { return {RecordKind::alert}; }

  void publish(const Record& record) override {
    const auto* alert = std::get_if<Alert>(&record.body);
    // A recording's memory may clear the alert of a rule that is not among these.
    const auto position = alert != nullptr ? positions_.find(alert->rule) : positions_.end();
    if (position == positions_.end()) {
      return;
    }
    Counts& counts = counts_[position->second];
    const Time now = clock_.driven_until(record.t);
    if (alert->state == AlertState::raised) {
      ++counts.alerts;
      counts.open_since = counts.open++ == 0 ? now : counts.open_since;
    } else if (counts.open > 0) {
      --counts.open;
      counts.raised += counts.open == 0 ? now - counts.open_since : Time();
    }
    if (cutter_) {
      cutter_->note(position->second, record.t, *alert);
    }
  }

  RuleResult result_of(std::size_t rule, const std::string& path) const {
    const Counts& counts = counts_[rule];
    const Time still_raised = counts.open > 0 ? clock_.driven() - counts.open_since : Time();
    RuleResult result{rules_.triggers[rule].name, counts.alerts,
                      rounded(counts.raised + still_raised), rounded(counts.blind)};
    if (result.alerts > 0) {
      result.drives_with_alerts = 1;
      result.worst_drives = {{path, result.alerts, result.raised}};
    }
    return result;
  }

  const Rules& rules_;
  const DrivingClock& clock_;
  std::map<std::string, std::size_t> positions_;
  std::vector<Counts> counts_;
  trips::BlindTime blind_;
  std::optional<ExcerptCutter> cutter_;
  Findings findings_;
  AlertEngine engine_;
};

class DriveTrial {
 public:
  DriveTrial(const std::string& path, const Setup& setup, const DriveHooks& hooks)
      : path_(path),
        clock_(setup.variants.front().rules),
        event_(setup.variants.front().rules.spec) {
    TraceOptions options = setup.reading;
    options.keeps_idle_rows = true;
    options.note = hooks.note;
    options.before_read = [this, &hooks] {
      hooks.progress(reader_ ? reader_->progress().value_or(0) : 0, events_);
    };
    reader_ = std::make_unique<TraceReader>(path, setup.variants.front().rules, options);
    for (const Variant& variant : setup.variants) {
      const AlertOptions alerting{.instance_cap = setup.instance_cap, .warn = hooks.note};
      judges_.emplace_back(variant.rules, clock_, alerting, setup.cuts_excerpts && judges_.empty())
          .restore(reader_->restored());
    }
  }

  void run(Results& results) {
    for (; reader_->next(event_); ++events_) {
      const std::optional<Time> before = clock_.latest();
      const DrivingClock::Step step = clock_.note(event_);
      for (Judge& judge : judges_) {
        if (step == DrivingClock::Step::starts && before) {
          judge.end_stretch(*before);
        }
        judge.accept(event_, step);
      }
    }
    if (events_ == 0) {
      throw TextError(fmt::format("{}: there are no rows of data", path_));
    }
    for (std::size_t variant = 0; variant < judges_.size(); ++variant) {
      judges_[variant].end_stretch(clock_.latest().value_or(Time()));
      results.variants[variant].rules = judges_[variant].finish(event_.time, path_, *reader_);
    }
    results.drives = 1;
    results.driven = rounded(clock_.driven());
  }

 private:
  std::string path_;
  DrivingClock clock_;
  lola::Event event_;
  std::uint64_t events_ = 0;
  std::unique_ptr<TraceReader> reader_;
  std::deque<Judge> judges_;
};

}  // namespace

Results empty_results(const Setup& setup) {
  Results results{.fingerprint = setup.fingerprint};
  for (const auto& [constant, value, rules] : setup.variants) {
    VariantResult& variant = results.variants.emplace_back(VariantResult{constant, value});
    for (const Rule& rule : rules.triggers) {
      variant.rules.push_back({rule.name});
    }
  }
  return results;
}

Results try_drive(const std::string& path, const Setup& setup, const DriveHooks& hooks) {
  Results results = empty_results(setup);
  try {
    DriveTrial(path, setup, hooks).run(results);
  } catch (const TextError& error) {
    results.failed_files = 1;
    results.failed = {{path, error.what()}};
  }
  return results;
}

}  // namespace app::backtest
