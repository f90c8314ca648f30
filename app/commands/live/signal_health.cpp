#include "app/commands/live/signal_health.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace app {
namespace {

/// Sensors give "no value" for a moment, as while the engine is cranking.
constexpr std::uint64_t blanks_until_stale = 3;
constexpr Time blank_time_until_stale = std::chrono::seconds(3);

}  // namespace

SignalHealth::SignalHealth(const Rules& rules, const Wiring& wiring, Sink& sink)
    : rules_(rules), wiring_(wiring), sink_(sink), health_(wiring.signals.size()) {}

void SignalHealth::unsupported(Time now, obd::WantedIndex signal, std::string cause) {
  const obd::Signal& wanted = wiring_.signals[signal];
  if (cause.empty()) {
    cause = wanted.pid() ? fmt::format("the car does not offer it (PID {})", origin_label(wanted))
                         : "this link cannot measure it";
  }
  change(now, signal, SignalState::unsupported, std::move(cause));
}

void SignalHealth::located(Time now, obd::WantedIndex signal, const obd::Signal& read_as) {
  const obd::Signal& wanted = wiring_.signals[signal];
  Health& health = health_[signal];
  const bool is_itself = read_as.name == wanted.name;
  if (health.read_as == (is_itself ? "" : read_as.name) || is_unused(signal)) {
    return;
  }
  health.state = SignalState::online;
  health.read_as = is_itself ? "" : read_as.name;
  health.pid = origin_label(read_as);
  std::string detail = fmt::format("read as {}", read_as.name);
  if (read_as.pid()) {
    detail += fmt::format(" from PID {}", health.pid);
  }
  if (wanted.pid()) {
    detail += fmt::format(", since the car does not give PID {}", origin_label(wanted));
  }
  publish(now, signal,
          is_itself ? fmt::format("read from its own PID {} again", health.pid) : detail);
}

void SignalHealth::stale(Time now, obd::WantedIndex signal, std::string detail) {
  change(now, signal, SignalState::stale, std::move(detail));
}

void SignalHealth::starved(Time now, obd::WantedIndex signal, const std::string& cause) {
  const Health& health = health_[signal];
  const bool was_asked = health.missed || health.blanks > 0;
  stale(now, signal, was_asked ? "it is asked for, but no value comes" : cause);
}

void SignalHealth::sampled(Time now, obd::WantedIndex signal) {
  health_[signal].missed = false;
  health_[signal].blanks = 0;
  if (health_[signal].state != SignalState::online) {
    change(now, signal, SignalState::online, "values are arriving");
  }
}

void SignalHealth::answered_blank(Time now, obd::WantedIndex signal) {
  Health& health = health_[signal];
  if (health.blanks++ == 0) {
    health.first_blank = now;
  }
  if (health.blanks >= blanks_until_stale && now - health.first_blank >= blank_time_until_stale &&
      health.state == SignalState::online) {
    stale(now, signal, "the car answers, but without a value for it");
  }
}

bool SignalHealth::is_unused(obd::WantedIndex signal) const {
  return std::ranges::all_of(wiring_.inputs[signal],
                             [&](lola::InputId input) { return rules_.hidden.contains(input); });
}

void SignalHealth::change(Time now, obd::WantedIndex signal, SignalState state,
                          std::string detail) {
  if (health_[signal].state == state || is_unused(signal)) {
    return;
  }
  health_[signal].state = state;
  publish(now, signal, std::move(detail));
}

void SignalHealth::publish(Time now, obd::WantedIndex signal, std::string detail) {
  const Health& health = health_[signal];
  SignalStatus status{.state = health.state,
                      .signal = wiring_.signals[signal].name,
                      .read_as = health.read_as,
                      .pid = health.pid};
  for (const lola::InputId input : wiring_.inputs[signal]) {
    status.inputs.push_back(rules_.spec[input].name);
    for (std::string& rule : rules_blinded_by(rules_, input)) {
      if (std::ranges::find(status.rules, rule) == status.rules.end()) {
        status.rules.push_back(std::move(rule));
      }
    }
  }
  sink_.publish({now, Status{.state = std::move(status), .detail = std::move(detail)}});
}

}  // namespace app
