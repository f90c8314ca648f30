#include <spdlog/spdlog.h>

#include "app/commands/cli/commands.hpp"
#include "app/commands/cli/options/link_options.hpp"
#include "app/commands/cli/options/rule_options.hpp"
#include "app/commands/cli/options/schedule_check.hpp"
#include "app/commands/cli/options/sim_options.hpp"
#include "app/commands/cli/run/run_outputs.hpp"
#include "app/commands/cli/terminal/log.hpp"
#include "app/commands/cli/terminal/summary.hpp"
#include "app/commands/live/live_run.hpp"
#include "app/options/arguments/parsers.hpp"
#include "app/options/config/configuration.hpp"
#include "app/outputs/recording/recorder.hpp"
#include "app/platform/service/supervisor.hpp"
#include "app/platform/service/thread.hpp"

namespace app::cli {
namespace {

const Repeated<std::string> run_specs_option{
    "SPEC", "Files or ready-made rule sets to run together (default: default)", ""};
const Single<Time> duration_option{"--duration", "Stop after this long, as 30s or 5min", "TIME",
                                   parse_time};
const Single<std::string> record_option{"--record",
                                        "Write every value to a trace that `replay` reads", "FILE"};
const Single<Time> progress_option{
    "--progress", "Say on stderr, this often, which signals get the budget", "TIME", parse_time};
const Flag ignore_lamp_option{"--ignore-lamp", "Neither watch the warning lamp nor read its codes"};

const Flag ignore_trips_option{"--ignore-trips",
                               "Report no trips, and ask the car nothing for them"};

Options run_options() {
  const Options own{policy_option,   duration_option,    record_option,
                    progress_option, ignore_lamp_option, ignore_trips_option,
                    codes_option,    gps_option,         config_option};
  return join({{run_specs_option},
               budget_options(),
               own,
               rule_options(),
               record_options(),
               run_output_options(),
               link_options()});
}

bool reports_trips(const Arguments& arguments) {
  return !arguments[ignore_trips_option] &&
         (read_record_settings(arguments).emitted.contains(RecordKind::trip) ||
          read_delivery_settings(arguments).fleet.takes_trips());
}

std::shared_ptr<const Program> load_program(const Arguments& arguments) {
  Rules rules = load_rules(arguments[run_specs_option], arguments);
  require_signals(rules);
  log_text(warnings_of(rules));
  const Program::Reports reports{reports_trips(arguments), arguments.has(gps_option)};
  auto program = std::make_shared<Program>(std::move(rules), reports);
  program->plan_polling(arguments[policy_option]);

  const schedule::Supply supply = assumed_supply(*program, read_budget(arguments));
  if (const std::string faults = explain_faults(*program->plan, program->policy, supply);
      !faults.empty()) {
    spdlog::warn("{}", faults);
  }
  return program;
}

/// One `obdmon run`: the live cycle, and the process around it.
class Run {
 public:
  explicit Run(const Arguments& flags)
      : flags_(flags),
        arguments_(with_configuration(flags, run_options())),
        settings_(read_record_settings(arguments_)),
        limits_(read_budget(arguments_)),
        progress_period_(arguments_[progress_option].value_or(Time::zero())),
        program_(load_program(arguments_)),
        duration_(arguments_[duration_option]),
        car_(connect(arguments_, program_->rules.catalogue, limits_,
                     arguments_.has(gps_option) || reads_receiver(program_->rules))),
        signals_(*car_.loop),
        outputs_(arguments_, settings_, program_->rules, *car_.loop, signals_),
        recorder_(open_recorder()),
        live_(*car_.loop, *car_.link, program_, outputs_.sink(), live_options(), opening()) {
    if (reads_receiver(program_->rules) && !car_.receiver) {
      spdlog::warn("the rules read the position, and are blind without --gps");
    }
  }

  ExitStatus run() {
    stop_waiting_for_stderr();
    supervisor_.ready();
    const std::string reason = poll_until_stopped();
    supervisor_.stopping();
    live_.stop(reason, [this] { close_recorder(); });
    outputs_.finish();
    if (ending_ == Ending::needs_user) {
      throw std::runtime_error(live_.link_state().detail);
    }
    log_text(summarise_run(live_.statistics(), live_.pipeline().findings(), live_.now(),
                           limits_.budget));
    if (ending_ && !live_.has_been_online() && live_.link_state().state != obd::LinkState::asleep) {
      throw std::runtime_error("the car was never reached: " + live_.link_state().detail);
    }
    return recorder_ && !recorder_->is_whole() ? ExitStatus::failed
                                               : settings_.exit_status(live_.pipeline().findings());
  }

 private:
  LiveOptions live_options() {
    PipelineOptions pipeline{.alerting = settings_.alerting,
                             .on_news = [this](const News& news) { follow(news); }};
    if (recorder_) {
      pipeline.on_judged = [this](const Samples& samples) {
        recorder_->record(samples);
      };
    }
    return {.budget = limits_.budget,
            .duration = duration_,
            .watch_lamp = !arguments_[ignore_lamp_option],
            .code_book = load_code_book(arguments_),
            .pipeline = std::move(pipeline),
            .dating = car_.dating,
            .on_vin = [this](const std::string& vin) { return outputs_.news_of_vin(vin); },
            .on_denied = [this](const std::string& command) { outputs_.note_denied(command); },
            .on_persisted = [this](Memory news) { outputs_.keep(std::move(news), live_.now()); },
            .push_sources =
                car_.receiver ? std::vector{car_.receiver.get()} : std::vector<obd::PushSource*>()};
  }

  News opening() {
    News news = outputs_.opening();
    if (!news.memory) {
      outputs_.describe(*program_, limits_.budget);
      if (!PersistedStreams(program_->rules).empty()) {
        spdlog::warn("without --state-dir, #[persist] streams start afresh at each run");
      }
    }
    return news;
  }

  void follow(const News& news) {
    if (news.vehicle) {
      outputs_.set_vehicle(*news.vehicle);
    }
    if (news.memory) {
      for (const Memory::OpenAlert& alert : news.memory->alerts) {
        spdlog::info("the alert `{}` is still raised from the last run", alert.rule);
      }
      outputs_.describe(*program_, limits_.budget, news.memory);
    }
  }

  /// Returns the reason.
  std::string poll_until_stopped() {
    while (!ending_) {
      if (const char* signal = signals_.stop_requested()) {
        return fmt::format("stopped by {}", signal);
      }
      if (outputs_.has_lost_stdout()) {
        return "standard output was closed";
      }
      if (signals_.take_reload()) {
        reload();
      }
      if (signals_.take_wake()) {
        car_.link->wake(car_.loop->now());
      }
      report_recording_problems();
      inform_supervisor();
      show_progress();
      ending_ = live_.step(longest_wait());
    }
    return std::string(describe(*ending_));
  }

  /// Unset if only the car, the rules or a signal need wake the loop.
  std::optional<Time> longest_wait() const {
    if (progress_period_ == Time::zero()) {
      return supervisor_.longest_wait();
    }
    const Time until_progress = progress_period_ - (live_.now() - progress_shown_);
    return std::min(until_progress, supervisor_.longest_wait().value_or(until_progress));
  }

  void inform_supervisor() {
    supervisor_.alive();
    if (live_.link_state().detail != told_supervisor_) {
      told_supervisor_ = live_.link_state().detail;
      supervisor_.status(told_supervisor_);
    }
  }

  void show_progress() {
    if (progress_period_ > Time::zero() && live_.now() - progress_shown_ >= progress_period_) {
      log_text(summarise_polling(statistics_shown_, live_.statistics(), live_.now()));
      statistics_shown_ = live_.statistics();
      progress_shown_ = live_.now();
    }
  }

  void reload() {
    supervisor_.reloading();
    try {
      switch_to(load_program(with_configuration(flags_, run_options())));
    } catch (const std::runtime_error& error) {
      spdlog::error("the new rules are refused, and the old ones keep running:\n{}", error.what());
      const std::string_view cause = error.what();
      report_degraded(fmt::format("reload refused: {}", cause.substr(0, cause.find('\n'))));
    }
    supervisor_.ready();
  }

  void switch_to(std::shared_ptr<const Program> program) {
    if (is_same(*program, *program_)) {
      spdlog::info("reloaded: the rules have not changed");
      return;
    }
    live_.reload(program);
    if (recorder_) {
      recorder_->start_again(program, live_.now(), live_.pipeline().situation());
    }
    program_ = std::move(program);
    outputs_.describe(*program_, limits_.budget);
    spdlog::info("reloaded: {} rules", program_->rules.triggers.size());
  }

  std::unique_ptr<Recorder> open_recorder() const {
    const std::optional<std::string> path = arguments_[record_option];
    if (!path) {
      return nullptr;
    }
    const auto pace = car_.loop->is_virtual() ? Recorder::Pace::virtual_time : Recorder::Pace::live;
    return std::make_unique<Recorder>(*path, program_, pace);
  }

  void close_recorder() {
    if (recorder_) {
      recorder_->mark_end(live_.now());
      recorder_->finish();
      report_recording_problems();
    }
  }

  void report_recording_problems() {
    for (const std::string& problem :
         recorder_ ? recorder_->take_problems() : std::vector<std::string>()) {
      spdlog::error("{}", problem);
      report_degraded(problem);
    }
  }

  void report_degraded(const std::string& detail) {
    outputs_.sink().publish({live_.now(), Status::degraded(detail)});
  }

  const Arguments& flags_;
  Arguments arguments_;
  RecordSettings settings_;
  obd::LinkOptions limits_;
  Time progress_period_;
  std::shared_ptr<const Program> program_;
  std::optional<Time> duration_;
  Connection car_;
  ProcessSignals signals_;
  RunOutputs outputs_;
  std::unique_ptr<Recorder> recorder_;
  LiveRun live_;
  service::Supervisor supervisor_;
  std::string told_supervisor_;
  Time progress_shown_{};
  RunStatistics statistics_shown_;
  std::optional<Ending> ending_;
};

ExitStatus run_monitor(const Arguments& flags) {
  service::share_one_heap();
  return Run(flags).run();
}

}  // namespace

Command run_command() {
  return {.name = "run",
          .summary = "Poll a car, and raise an alert whenever a rule is broken",
          .options = run_options(),
          .examples = {"obdmon run --source /dev/ttyUSB0 --format text",
                       "obdmon run demo --source sim: --http 8080",
                       "obdmon run rules.lola --source can:can0 --budget 20 --record drive.csv"},
          .notes = sim_notes(),
          .run = run_monitor};
}

}  // namespace app::cli
