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
#include "app/pipeline/envelope_stamper.hpp"
#include "app/pipeline/pipeline.hpp"
#include "app/sources/logs/trace_reader.hpp"

namespace app::cli {
namespace {

const Single<std::string> trace_option{"TRACE", "A recording or an app's log; - is standard input",
                                       ""};

const Flag position_option{"--position",
                           "Read the log's positions too, and give them with alerts and trips"};

std::shared_ptr<const Program> program_to_replay(const Arguments& arguments, RecordKinds emitted) {
  Rules rules = load_rules(arguments[specs_option], arguments);
  log_text(warnings_of(rules));
  const Program::Reports reports{.trips = emitted.contains(RecordKind::trip),
                                 .position = arguments[position_option] ||
                                             was_recorded_with_receiver(*arguments[trace_option])};
  return std::make_shared<const Program>(std::move(rules), reports);
}

class Replay {
 public:
  explicit Replay(const Arguments& arguments)
      : settings_(read_record_settings(arguments)),
        program_(program_to_replay(arguments, settings_.emitted)),
        output_(STDOUT_FILENO, settings_.emitted, settings_.format),
        stamper_(output_, {.run = reproducible_run(arguments, program_->rules, {trace_option}),
                           .vehicle = settings_.vehicle.value_or(std::string(unknown_vehicle)),
                           .wall_time = [this](Time t) { return wall_time(t); }}),
        pipeline_(program_, stamper_, pipeline_options()) {
    TraceOptions options = read_trace_options(arguments);
    options.note = above_the_bar(options.note);
    options.before_read = [this] {
      catch_up();
    };
    reader_ = std::make_unique<TraceReader>(*arguments[trace_option], program_->wanted, options);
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
    log_text(summarise_replay(pipeline_.findings(), pipeline_.now()));
    return settings_.exit_status(pipeline_.findings());
  }

 private:
  using Log = std::function<void(const std::string&)>;

  void evaluate_trace() {
    for (Samples* samples = nullptr;
         output_.has_reader() && (samples = reader_->next()) != nullptr;) {
      if (samples->news && settings_.vehicle) [[unlikely]] {
        forget_vehicle(*samples->news);
      }
      pipeline_.accept(*samples);
    }
    pipeline_.finish();
    for (const std::string& sentence : pipeline_.explain_unjudged()) {
      reader_->note(sentence);
    }
  }

  /// The user's name for it goes before a recording's.
  static void forget_vehicle(News& news) {
    news.vehicle.reset();
    for (Memory::OpenAlert& alert :
         news.memory ? std::span(news.memory->alerts) : std::span<Memory::OpenAlert>()) {
      alert.vehicle.clear();
    }
  }

  void follow(const News& news) {
    if (news.vehicle) {
      stamper_.set_vehicle(*news.vehicle);
    }
    if (news.dating) {
      start_ = news.dating->start.value_or(Instant());
    }
  }

  /// The next read may block, so all that is known goes out first.
  void catch_up() {
    if (records_on_terminal_ && output_.has_pending()) {
      progress_.hide();
    }
    output_.flush();
    if (reader_) {
      progress_.show(reader_->progress(), pipeline_.findings().events);
    }
  }

  WallTime wall_time(Time t) const {
    return std::chrono::floor<std::chrono::milliseconds>(start_) +
           std::chrono::floor<std::chrono::milliseconds>(t);
  }

  PipelineOptions pipeline_options() {
    AlertOptions alerting = settings_.alerting;
    alerting.warn = above_the_bar(alerting.warn);
    return {.alerting = alerting, .watches_coverage = true, .on_news = [this](const News& news) {
              follow(news);
            }};
  }

  Log above_the_bar(Log log) {
    return [this, log = std::move(log)](const std::string& line) {
      progress_.hide();
      log(line);
    };
  }

  RecordSettings settings_;
  std::shared_ptr<const Program> program_;
  ProgressBar progress_;
  bool records_on_terminal_ = isatty(STDOUT_FILENO) == 1;
  BufferedOutput output_;
  EnvelopeStamper stamper_;
  Pipeline pipeline_;
  std::unique_ptr<TraceReader> reader_;
  /// A trace without a date is labelled from the start of 1970.
  Instant start_;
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
