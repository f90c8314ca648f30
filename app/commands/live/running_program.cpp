#include "app/commands/live/running_program.hpp"

namespace app {
namespace {

AlertOptions starting_at(Time epoch, AlertOptions options) {
  options.epoch = epoch;
  return options;
}

}  // namespace

RunningProgram::RunningProgram(std::shared_ptr<const Program> program, Time epoch, Sink& sink,
                               RunState& state, const LiveOptions& options)
    : program_(std::move(program)),
      epoch_(epoch),
      options_(options),
      wiring_(wire(program_->rules, options.watch_lamp)),
      health_(program_->rules, wiring_, sink),
      engine_(program_->rules, program_->plan.spec, sink, state.statistics.findings,
              starting_at(epoch, options.alerting)),
      host_(program_->rules),
      state_(state),
      last_event_(epoch),

      gathering_(program_->plan.spec),
      concluded_(program_->plan.spec) {
  for (obd::WantedIndex signal = 0; signal < wiring_.signals.size(); ++signal) {
    const bool feeds = !wiring_.inputs[signal].empty();
    sample_counts_.push_back(feeds ? &state.statistics.samples[wiring_.signals[signal].name]
                                   : nullptr);
  }
}

void RunningProgram::put(Time now, const obd::Sample& sample, lola::Event& event) {
  const Rules& rules = program_->rules;
  const std::vector<lola::InputId>& inputs = wiring_.inputs[sample.signal];
  for (const lola::InputId input : inputs) {
    event.set(input, input_value(*rules.binding(input), rules.spec[input].type, sample.value));
  }
  if (!inputs.empty()) {
    ++*sample_counts_[sample.signal];
    health_.sampled(now, sample.signal);
  }
}

const lola::Event& RunningProgram::conclude(Time now) {
  std::swap(gathering_, concluded_);
  gathering_.clear();
  concluded_.time = to_rules_clock(now);
  if (!concluded_.empty()) {
    state_.trip_meter.note_reading(now, host_.speed_in(concluded_));
    parked_ = false;
    evaluate(now, concluded_);
  }
  return concluded_;
}

void RunningProgram::push(Time now, std::span<const obd::Sample> samples) {
  concluded_.clear();
  for (const obd::Sample& sample : samples) {
    put(now, sample, concluded_);
  }
  if (!concluded_.empty()) {
    evaluate(now, concluded_);
  }
}

void RunningProgram::push(Time now, std::span<const CodeWatch::Reading> readings) {
  concluded_.clear();
  for (const obd::WantedIndex signal : wiring_.from_code_lists) {
    const auto reading =
        std::ranges::find(readings, wiring_.signals[signal].name, &CodeWatch::Reading::signal);
    if (reading != readings.end() && !reading->text) {
      health_.stale(now, signal, "the list of codes could not be read");
    } else if (reading != readings.end()) {
      for (const lola::InputId input : wiring_.inputs[signal]) {
        concluded_.set_text(input, *reading->text);
      }
      ++*sample_counts_[signal];
      health_.sampled(now, signal);
    }
  }
  if (!concluded_.empty()) {
    evaluate(now, concluded_);
  }
}

std::optional<Time> RunningProgram::next_beat() const {
  return host_.needs_beats() ? std::optional(last_event_ + host::beat) : std::nullopt;
}

void RunningProgram::beat(Time now) {
  concluded_.clear();
  evaluate(now, concluded_);
}

void RunningProgram::add_host_values(Time now, lola::Event& event) {
  const auto local_time = host_.needs_calendar() ? options_.calendar(now) : std::nullopt;
  host_.fill({local_time, parked_, state_.trip_meter}, event);
  for (const obd::WantedIndex signal : wiring_.from_host) {
    const lola::InputId input = wiring_.inputs[signal].front();
    const auto kind = program_->rules.binding(input)->host_kind();
    if (event.has(input)) {
      ++*sample_counts_[signal];
      health_.sampled(now, signal);
    } else if (kind == obd::HostValue::Kind::hour || kind == obd::HostValue::Kind::weekday) {
      health_.stale(now, signal, local_time ? "the date is not known" : "the clock is not set");
    }
  }
}

void RunningProgram::evaluate(Time now, lola::Event& event) {
  last_event_ = now;
  event.time = to_rules_clock(now);
  add_host_values(now, event);
  if (!event.empty()) {
    options_.on_event(event);
    if (state_.trip_log) {
      state_.trip_log->note(now, event);
    }
    engine_.accept(event);
  }
}

}  // namespace app
