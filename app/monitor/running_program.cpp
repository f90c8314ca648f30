#include "app/monitor/running_program.hpp"

namespace app {
namespace {

AlertOptions starting_at(Time epoch, AlertOptions options) {
  options.epoch = epoch;
  return options;
}

}  // namespace

RunningProgram::RunningProgram(std::shared_ptr<const Program> program, Time epoch, Sink& sink,
                               RunStatistics& statistics, const LiveOptions& options)
    : program_(std::move(program)),
      epoch_(epoch),
      options_(options),
      wiring_(wire(program_->rules, options.watch_lamp)),
      health_(program_->rules, wiring_, sink),
      engine_(program_->rules, program_->plan.spec, sink, statistics.findings,
              starting_at(epoch, options.alerting)),
      gathering_(program_->plan.spec),
      concluded_(program_->plan.spec) {
  for (obd::WantedIndex signal = 0; signal < wiring_.signals.size(); ++signal) {
    const bool feeds = !wiring_.inputs[signal].empty();
    sample_counts_.push_back(feeds ? &statistics.samples[wiring_.signals[signal].name] : nullptr);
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
  evaluate(now, concluded_);
  return concluded_;
}

void RunningProgram::push(Time now, std::span<const obd::Sample> samples) {
  concluded_.clear();
  for (const obd::Sample& sample : samples) {
    put(now, sample, concluded_);
  }
  evaluate(now, concluded_);
}

void RunningProgram::evaluate(Time now, lola::Event& event) {
  event.time = to_rules_clock(now);
  if (event.empty()) {
    return;
  }
  for (const obd::WantedIndex signal : wiring_.from_host) {
    if (const auto value =
            options_.read_host ? options_.read_host(wiring_.signals[signal], now) : std::nullopt) {
      put(now, {signal, *value}, event);
    }
  }
  options_.on_event(event);
  engine_.accept(event);
}

}  // namespace app
