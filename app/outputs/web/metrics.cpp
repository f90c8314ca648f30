#include <fmt/core.h>

#include "app/outputs/web/routes.hpp"

namespace app::web {
namespace {

std::string escaped(std::string_view label) {
  std::string text;
  for (const char letter : label) {
    if (letter == '\\' || letter == '"' || letter == '\n') {
      text += '\\';
    }
    text += letter == '\n' ? 'n' : letter;
  }
  return text;
}

/// Writes one metric family after another.
class Exposition {
 public:
  void family(std::string_view name, std::string_view help) {
    name_ = fmt::format("obdmon_{}", name);
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help,
                         name.ends_with("_total") ? "counter" : "gauge");
  }

  template <typename Number>
  void single(std::string_view name, std::string_view help, Number value) {
    family(name, help);
    text_ += fmt::format("{} {}\n", name_, value);
  }

  template <typename Number>
  void sample(std::string_view label, std::string_view label_value, Number value) {
    text_ += fmt::format("{}{{{}=\"{}\"}} {}\n", name_, label, escaped(label_value), value);
  }

  const std::string& text() const { return text_; }

 private:
  std::string name_;
  std::string text_;
};

void add_link(Exposition& out, const View& view) {
  using enum LinkState;
  out.family("link_state", "1 for the state that the link is in.");
  for (const LinkState state : {connecting, online, overloaded, offline, asleep, stopped}) {
    out.sample("state", name(state), state == view.link.state ? 1 : 0);
  }
  out.single("budget", "Most requests a second.", view.budget);
  out.single("requests_total", "Requests sent to the car.", view.requests);
}

void add_signals(Exposition& out, const View& view) {
  out.family("signal_requests_total", "Requests that asked for the signal.");
  for (const SignalView& signal : view.signals) {
    out.sample("signal", signal.input.name, signal.requests);
  }
  out.family("signal_samples_total", "Values received.");
  for (const SignalView& signal : view.signals) {
    out.sample("signal", signal.input.name, signal.samples);
  }
  out.family("signal_value", "The latest value, in the input's unit.");
  for (const SignalView& signal : view.signals) {
    if (signal.latest && signal.input.kind != Inventory::Input::Kind::text) {
      out.sample("signal", signal.input.name, signal.latest->value);
    }
  }
  out.family("signal_age_seconds", "Time since the latest value.");
  for (const SignalView& signal : view.signals) {
    if (signal.latest) {
      out.sample("signal", signal.input.name, base::to_seconds(view.now - signal.latest->t));
    }
  }
}

void add_alerts(Exposition& out, const View& view) {
  out.single("alerts_active", "Alerts raised and not yet cleared.", view.active.size());
  out.family("rule_blind", "1 while the rule lacks a signal that it needs.");
  const auto blind = blind_rules(view);
  for (const std::string& rule : view.rules) {
    out.sample("rule", rule, blind.contains(rule) ? 1 : 0);
  }
  out.family("alerts_raised_total", "Alerts raised.");
  for (const auto& [rule, count] : view.raised_by_rule) {
    out.sample("rule", rule, count);
  }
}

}  // namespace

std::string metrics_text(const View& view) {
  Exposition out;
  add_link(out, view);
  add_signals(out, view);
  add_alerts(out, view);
  for (const Metric& metric : view.metrics) {
    out.single(metric.name, metric.help, metric.value);
  }
  return out.text();
}

}  // namespace app::web
