#include "app/outputs/web/dashboard.hpp"

#include <algorithm>

#include "app/records/memory.hpp"

namespace app::web {
namespace {

void count_request(std::deque<Time>& asked, Time t) {
  asked.push_back(t);
  while (asked.front() <= t - rate_span) {
    asked.pop_front();
  }
}

/// The input's own reason, or else all that the request has.
std::vector<Reason> reasons_for(const std::string& input, const Request& request) {
  const auto own = std::ranges::find(request.reasons, input, &Reason::inputs);
  return own == request.reasons.end() ? request.reasons : std::vector{Reason{.cause = own->cause}};
}

}  // namespace

double rate(const std::deque<Time>& asked, Time now) {
  const auto count = std::ranges::count_if(asked, [&](Time t) { return t > now - rate_span; });
  const Time span = std::clamp<Time>(now, std::chrono::seconds(1), rate_span);
  return static_cast<double>(count) / base::to_seconds(span);
}

std::map<std::string, std::vector<std::string>> blind_rules(const View& view) {
  std::map<std::string, std::vector<std::string>> blind;
  for (const SignalView& signal : view.signals) {
    for (const std::string& rule : signal.fault.value_or(SignalStatus{}).rules) {
      blind[rule].push_back(signal.input.name);
    }
  }
  return blind;
}

void Dashboard::describe(const Inventory& inventory) {
  const std::scoped_lock lock(mutex_);
  std::vector<SignalView> signals;
  for (const Inventory::Input& input : inventory.inputs) {
    const SignalView* before = find_signal(input.name);
    const bool same = before != nullptr && before->input.unit == input.unit;
    signals.push_back(same ? *before : SignalView{});
    signals.back().input = input;
    signals.back().fault.reset();
  }
  view_.signals = std::move(signals);
  view_.rules = inventory.rules;
  view_.policy = inventory.policy;
  view_.budget = inventory.budget;
  for (const Record& record : inventory.carried_over) {
    follow_alert(view_.active, record);
  }
}

RecordKinds Dashboard::wanted() const {
  return {RecordKind::alert, RecordKind::status, RecordKind::value, RecordKind::request};
}

void Dashboard::publish(const Record& record) {
  const std::scoped_lock lock(mutex_);
  view_.now = std::max(view_.now, record.t);
  last_record_ = std::chrono::steady_clock::now();
  if (const std::string* vehicle = present_vehicle(record)) {
    view_.link.vehicle = *vehicle;
  }
  std::visit([&](const auto& body) { note(record, body); }, record.body);
}

View Dashboard::view() const {
  const std::scoped_lock lock(mutex_);
  View view = view_;
  std::erase_if(view.active, [&](const Record& record) {
    return !view.link.vehicle.empty() && !is_about(std::get<Alert>(record.body), view.link.vehicle);
  });
  view.now += std::chrono::steady_clock::now() - last_record_;
  return view;
}

void Dashboard::note(const Record& record, const Alert& alert) {
  follow_alert(view_.active, record);
  if (alert.state == AlertState::raised) {
    ++view_.raised_by_rule[alert.rule];
    return;
  }
  view_.recent.push_back(record);
  if (view_.recent.size() > recent_alerts_kept) {
    view_.recent.pop_front();
  }
}

void Dashboard::note(const Record& record, const Status& status) {
  if (const LinkState* state = status.link()) {
    view_.link = {*state, status.detail, status.envelope.vehicle};
  } else if (const SignalStatus* about = status.signal()) {
    for (SignalView& signal : view_.signals) {
      if (signal.input.signal == about->signal &&
          (about->inputs.empty() || std::ranges::count(about->inputs, signal.input.name) > 0)) {
        signal.fault = about->state == SignalState::online ? std::nullopt : std::optional(*about);
        signal.input.pid = about->pid.empty() ? signal.input.pid : about->pid;
      }
    }
  } else {
    const NoticeKind kind = std::get<Notice>(status.state).kind;
    if (kind == NoticeKind::warning_lamp) {
      // It has the codes too, and newer ones.
      view_.notices.erase(NoticeKind::trouble_codes);
    }
    view_.notices[kind] = record;
  }
}

void Dashboard::note(const Record& record, const Update& update) {
  SignalView* signal = find_signal(update.stream);
  const auto* text = std::get_if<std::string>(&update.value.data);
  if (signal != nullptr && text != nullptr) {
    ++signal->samples;
    signal->latest = Point{record.t};
    signal->text = *text;
    return;
  }
  const std::optional<double> number = to_double(update.value);
  if (signal == nullptr || !number) {
    return;
  }
  ++signal->samples;
  signal->latest = Point{record.t, *number};
  if (signal->chart.empty() || record.t - signal->chart.back().t >= chart_step) {
    signal->chart.push_back(*signal->latest);
  }
  while (signal->chart.front().t < record.t - chart_span) {
    signal->chart.pop_front();
  }
}

void Dashboard::note(const Record& record, const Request& request) {
  ++view_.requests;
  count_request(view_.asked, record.t);
  for (SignalView& signal : view_.signals) {
    if (std::ranges::find(request.pids, signal.input.pid) != request.pids.end()) {
      ++signal.requests;
      count_request(signal.asked, record.t);
      signal.reasons = reasons_for(signal.input.name, request);
    }
  }
}

SignalView* Dashboard::find_signal(std::string_view name) {
  const auto found = std::ranges::find_if(
      view_.signals, [&](const SignalView& signal) { return signal.input.name == name; });
  return found == view_.signals.end() ? nullptr : &*found;
}

}  // namespace app::web
