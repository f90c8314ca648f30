#include <algorithm>

#include <unistd.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/record_options.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/trace_options.hpp"
#include "app/commands/cli/terminal/log.hpp"
#include "app/commands/cli/terminal/progress_bar.hpp"
#include "app/commands/cli/terminal/summary.hpp"
#include "app/outputs/delivery/buffered_output.hpp"
#include "app/outputs/fleet/settings.hpp"
#include "app/pipeline/alerts/envelope_stamper.hpp"
#include "app/pipeline/trips/trip_log.hpp"
#include "app/sources/logs/recorder.hpp"
#include "app/sources/logs/trace_reader.hpp"

namespace app::cli {
namespace {

const Single<std::string> trace_option{"TRACE", "A recording or an app's log; - is standard input",
                                       ""};

const Flag position_option{"--position",
                           "Read the log's positions too, and give them with alerts and trips"};

Rules rules_to_replay(const Arguments& arguments, RecordKinds emitted) {
  Rules rules = load_rules(arguments[specs_option], arguments);
  if (emitted.contains(RecordKind::trip)) {
    watch_trips(rules);
  }
  if (arguments[position_option] || was_recorded_with_receiver(*arguments[trace_option])) {
    watch_position(rules);
  }
  return rules;
}

class Replay {
 public:
  explicit Replay(const Arguments& arguments)
      : settings_(read_record_settings(arguments)),
        rules_(rules_to_replay(arguments, settings_.emitted)),
        output_(STDOUT_FILENO, settings_.emitted, settings_.format),
        stamper_(output_, {.run = reproducible_run(arguments, rules_, {trace_option}),
                           .vehicle = settings_.vehicle.value_or(std::string(unknown_vehicle)),
                           .wall_time = [this](Time t) { return wall_time(t); }}),
        engine_(rules_, rules_.spec, stamper_, findings_, alerting()),
        event_(rules_.spec),
        reported_missing_(rules_.spec.inputs.size()) {
    TraceOptions options = read_trace_options(arguments);
    options.note = above_the_bar(options.note);
    options.before_read = [this] {
      catch_up();
    };
    log_verbatim(warnings_of(rules_));
    reader_ = std::make_unique<TraceReader>(*arguments[trace_option], rules_, options);
    engine_.restore(reader_->restored());
    if (settings_.emitted.contains(RecordKind::trip)) {
      follow_trips();
    }
  }

  ExitStatus run() {
    try {
      evaluate_trace();
    } catch (const TextError&) {
      // What came before the faulty line still holds.
      catch_up();
      throw;
    }
    progress_.hide();
    output_.flush();
    log_verbatim(summarise_replay(findings_, events_, event_.time));
    return settings_.exit_status(findings_);
  }

 private:
  using Log = std::function<void(const std::string&)>;

  void follow_trips() {
    trips_.emplace(rules_, findings_, stamper_);
    const std::vector<lola::InputId> missing = reader_->missing_inputs();
    const auto is_read = [&](lola::InputId input) {
      return trips::is_of_the_car(rules_, input) && std::ranges::count(missing, input) == 0;
    };
    if (std::ranges::none_of(rules_.spec.input_ids(), is_read)) {
      trips_->go_by_position();
    }
  }

  void evaluate_trace() {
    report_missing_inputs();
    while (output_.has_reader() && reader_->next(event_)) {
      ++events_;
      if (trips_) [[unlikely]] {
        follow_trip();
      }
      engine_.accept(event_);
    }
    engine_.advance(event_.time);
    if (trips_) {
      trips_->end(event_.time, Trip::Ending::stopped);
    }
    report_missing_inputs();
  }

  /// The periodic rules go first, so that a trip has all its alerts and records stay in order.
  void follow_trip() {
    if (trips_->deadline() < event_.time) {
      engine_.advance(trips_->deadline());
    }
    trips_->note(event_.time, event_);
  }

  void report_missing_inputs() {
    for (const lola::InputId input : reader_->missing_inputs()) {
      if (reported_missing_[lola::index(input)] || rules_.spec[input].is_clock() ||
          rules_.hidden.contains(input)) {
        continue;
      }
      reported_missing_[lola::index(input)] = true;
      const std::optional<Binding>& binding = rules_.binding(input);
      const SignalStatus missing{
          .state = SignalState::unsupported,
          .signal = binding ? binding->signal->name : rules_.spec[input].name,
          .rules = rules_blinded_by(rules_, input)};
      stamper_.publish(
          {event_.time, Status{.state = missing, .detail = "the trace has no values for it"}});
    }
  }

  /// The next read may block, so all that is known goes out first.
  void catch_up() {
    if (records_on_terminal_ && output_.has_pending()) {
      progress_.hide();
    }
    output_.flush();
    if (reader_) {
      progress_.show(reader_->progress(), events_);
    }
  }

  /// A trace without a date is labelled from the start of 1970.
  WallTime wall_time(Time t) const {
    const auto start = reader_->start().value_or(std::chrono::system_clock::time_point{});
    return std::chrono::floor<std::chrono::milliseconds>(start) +
           std::chrono::floor<std::chrono::milliseconds>(t);
  }

  AlertOptions alerting() {
    AlertOptions options = settings_.alerting;
    options.warn = above_the_bar(options.warn);
    return options;
  }

  Log above_the_bar(Log log) {
    return [this, log = std::move(log)](const std::string& line) {
      progress_.hide();
      log(line);
    };
  }

  RecordSettings settings_;
  Rules rules_;
  ProgressBar progress_;
  bool records_on_terminal_ = isatty(STDOUT_FILENO) == 1;
  BufferedOutput output_;
  EnvelopeStamper stamper_;
  Findings findings_;
  AlertEngine engine_;
  lola::Event event_;
  std::unique_ptr<TraceReader> reader_;
  std::optional<trips::TripLog> trips_;
  std::vector<bool> reported_missing_;
  std::uint64_t events_ = 0;
};

}  // namespace

Command replay_command() {
  return {.name = "replay",
          .summary = "Run rules over every value of a trace, as fast as possible",
          .options = join({{specs_option, trace_option, position_option},
                           rule_options(),
                           record_options(),
                           trace_options()}),
          .examples = {"obdmon replay default torque-log.csv --format text",
                       "obdmon replay rules.lola drive.csv --emit trigger,value"},
          .run = [](const Arguments& arguments) { return Replay(arguments).run(); }};
}

}  // namespace app::cli
