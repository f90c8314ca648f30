#include "app/commands/backtest/drive_trial.hpp"

#include <deque>
#include <map>

#include <fmt/format.h>

#include "app/commands/backtest/excerpts.hpp"
#include "app/pipeline/pipeline.hpp"
#include "app/sources/logs/trace_reader.hpp"

namespace app::backtest {
namespace {

Duration rounded(Time time) {
  return std::chrono::floor<Duration>(time);
}

/// Adds up the records of one variant of the rules on one drive.
class Tally final : public Sink {
 public:
  /// The cutter may be null.
  Tally(const Rules& rules, ExcerptCutter* cutter) : cutter_(cutter) {
    for (const Rule& rule : rules.triggers) {
      rules_.emplace(rule.name, Counts{.position = rules_.size()});
    }
  }

  RecordKinds wanted() const override { return {RecordKind::alert, RecordKind::trip}; }

  void publish(const Record& record) override {
    if (const auto* alert = std::get_if<Alert>(&record.body)) {
      count(record.t, *alert);
    } else if (const auto* trip = std::get_if<Trip>(&record.body)) {
      count(*trip);
    }
  }

  std::uint64_t trips() const { return trips_; }
  Duration driven() const { return rounded(driven_); }

  /// `most` is the time that counts as driven, which an alert of one variant alone can change.
  void fill(std::vector<RuleResult>& results, const std::string& path, Duration most) const {
    for (const auto& [name, counts] : rules_) {
      RuleResult& result = results[counts.position];
      result = {name, counts.alerts, std::min(rounded(counts.raised), most),
                std::min(rounded(counts.blind), most)};
      if (result.alerts > 0) {
        result.drives_with_alerts = 1;
        result.worst_drives = {{path, result.alerts, result.raised}};
      }
    }
  }

 private:
  struct Counts {
    std::size_t position = 0;
    std::uint64_t alerts = 0;
    std::uint64_t open = 0;
    /// From when to when any of its alerts stood, as far as a trip may yet overlap that.
    std::vector<std::pair<Time, Time>> standing;
    Time raised{};
    Time blind{};
  };

  void count(Time now, const Alert& alert) {
    // A recording's memory may clear the alert of a rule that is not among these.
    const auto rule = rules_.find(alert.rule);
    if (rule == rules_.end()) {
      return;
    }
    Counts& counts = rule->second;
    if (alert.state == AlertState::raised) {
      ++counts.alerts;
      if (counts.open++ == 0) {
        counts.standing.emplace_back(now, base::never);
      }
    } else if (counts.open > 0) {
      --counts.open;
      if (counts.open == 0) {
        counts.standing.back().second = now;
      }
    }
    if (cutter_ != nullptr) {
      cutter_->note(counts.position, now, alert);
    }
  }

  void count(const Trip& trip) {
    ++trips_;
    driven_ += trip.duration;
    const auto within = [&](Time time) {
      return std::clamp(time, trip.began, trip.began + trip.duration);
    };
    for (auto& [name, counts] : rules_) {
      counts.blind += trip.blind.at(name);
      for (const auto& [from, to] : counts.standing) {
        counts.raised += within(to) - within(from);
      }
      std::erase_if(counts.standing, [](const auto& span) { return span.second != base::never; });
    }
  }

  ExcerptCutter* cutter_;
  std::map<std::string, Counts> rules_;
  std::uint64_t trips_ = 0;
  Time driven_{};
};

class DriveTrial {
 public:
  DriveTrial(const std::string& path, const Setup& setup, const DriveHooks& hooks) : path_(path) {
    const Program& program = *setup.variants.front().program;
    if (setup.cuts_excerpts) {
      cutter_.emplace(program);
    }
    for (const Variant& variant : setup.variants) {
      add_pipeline(variant, {.instance_cap = setup.instance_cap, .warn = hooks.note});
    }
    TraceOptions options = setup.reading;
    options.note = hooks.note;
    options.before_read = [this, &hooks] {
      hooks.progress(reader_ ? reader_->progress().value_or(0) : 0,
                     pipelines_.front().findings().events);
    };
    reader_ = std::make_unique<TraceReader>(path, program.wanted, options);
  }

  void run(Results& results) {
    if (!reader_->has_rows()) {
      throw TextError(fmt::format("{}: there are no rows of data", path_));
    }
    while (Samples* samples = reader_->next()) {
      for (Pipeline& pipeline : pipelines_) {
        pipeline.accept(*samples);
      }
    }
    for (std::size_t variant = 0; variant < pipelines_.size(); ++variant) {
      pipelines_[variant].finish();
      tallies_[variant].fill(results.variants[variant].rules, path_, tallies_.front().driven());
    }
    for (const std::string& sentence : pipelines_.front().explain_unjudged()) {
      reader_->note(sentence);
    }
    if (cutter_) {
      std::move(*cutter_).finish(path_, results.variants.front().rules);
    }
    results.drives = 1;
    results.trips = tallies_.front().trips();
    results.driven = tallies_.front().driven();
    if (results.driven == Duration::zero()) {
      reader_->note(
          "it has no trip: the car only stands with its engine off, or its readings are a minute "
          "or more apart");
    }
  }

 private:
  void add_pipeline(const Variant& variant, const AlertOptions& alerting) {
    PipelineOptions options{.alerting = alerting, .watches_coverage = pipelines_.empty()};
    ExcerptCutter* cutter = cutter_ && pipelines_.empty() ? &*cutter_ : nullptr;
    if (cutter != nullptr) {
      options.on_judged = [cutter](const Samples& samples) {
        cutter->note(samples);
      };
    }
    pipelines_.emplace_back(variant.program, tallies_.emplace_back(variant.program->rules, cutter),
                            options);
  }

  std::string path_;
  std::optional<ExcerptCutter> cutter_;
  /// By variant.
  std::deque<Tally> tallies_;
  std::deque<Pipeline> pipelines_;
  std::unique_ptr<TraceReader> reader_;
};

}  // namespace

Results empty_results(const Setup& setup) {
  Results results{.fingerprint = setup.fingerprint};
  for (const auto& [constant, value, program] : setup.variants) {
    VariantResult& variant = results.variants.emplace_back(VariantResult{constant, value});
    for (const Rule& rule : program->rules.triggers) {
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
