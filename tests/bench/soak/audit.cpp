#include "audit.hpp"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>

namespace soak {
namespace {

using namespace std::chrono_literals;
using obd::sim::Fault;

/// Six ECUs, each with a reply twice and a few lost ones.
constexpr std::size_t remembered_values = 64;
constexpr unsigned most_notes = 20;
constexpr Time notable_blindness = 2min;
constexpr std::uint64_t notable_requests_parked = 1000;

double seconds(Time time) {
  return std::chrono::duration<double>(time).count();
}

}  // namespace

Audit::Audit(const app::WantedSignals& wanted, const Calendar& calendar)
    : wanted_(wanted), calendar_(calendar), sent_(wanted.size()) {}

void Audit::note(Time time, std::string_view finding) {
  if (++notes_ > most_notes) {
    return;
  }
  std::string faults;
  for (const obd::sim::FaultInfo& info : obd::sim::fault_table()) {
    for (const obd::sim::Period& period : calendar_.faults.periods(info.fault)) {
      if (period.from <= time + 5s && time - 1min < period.until) {
        faults += fmt::format(" {}@{:.3f}s+{:.3f}s", info.name, seconds(period.from),
                              seconds(period.until - period.from));
      }
    }
  }
  fmt::print(stderr, "{:.3f} s: {}; faults about then:{}\n", seconds(time), finding, faults);
}

void Audit::car_got_request(Time time) {
  const bool parked = calendar_.faults.current(Fault::ignition_off, time).has_value();
  bus_.count(time, parked);
  requests_this_parking_ = parked ? requests_this_parking_ + 1 : 0;
  figures_.most_requests_parked = std::max(figures_.most_requests_parked, requests_this_parking_);
  if (requests_this_parking_ == notable_requests_parked) {
    note(time, "the parked car is still being asked");
  }
  if (asleep_) {
    requests_since_asleep_.push_back(time);
  }
}

void Audit::car_sent(Time time, const obd::Signal& signal, double value) {
  for (std::size_t input = 0; input < sent_.size(); ++input) {
    if (wanted_.list[input].signal == &signal) {
      sent_[input].push_back({time, value});
      if (sent_[input].size() > remembered_values) {
        sent_[input].pop_front();
      }
    }
  }
}

void Audit::rules_got(const app::Samples& samples) {
  samples.for_each_input(
      [&](app::SignalId signal) { check_sample(signal, *samples.number(signal), samples.time); });
}

void Audit::check_sample(app::SignalId signal, double value, Time time) {
  std::deque<Sent>& sent = sent_[lola::index(signal)];
  const auto newest_first = std::views::reverse(sent);
  const auto source = std::ranges::find_if(newest_first, [&](const Sent& candidate) {
    return candidate.time <= time && candidate.value == value;
  });
  ++figures_.samples;
  if (source == newest_first.end()) {
    ++figures_.false_samples;
    note(time, "a false sample of " + wanted_[signal].name);
  } else {
    figures_.longest_lag = std::max(figures_.longest_lag, time - source->time);
    sent.erase(sent.begin(), source.base());
  }
  if (wanted_[signal].signal->is<obd::DiagnosticRead>()) {
    end_blindness(time);
  }
}

void Audit::end_blindness(Time time) {
  for (; trip_ < calendar_.trips.size(); ++trip_) {
    const obd::sim::Period& trip = calendar_.trips[trip_];
    const Time since = std::max(trip.from, last_sample_);
    const Time blind = std::min(time, trip.until) - since;
    figures_.longest_blindness = std::max(figures_.longest_blindness, blind);
    if (blind > notable_blindness) {
      note(since, fmt::format("no sample for the next {:.0f} s of the trip", seconds(blind)));
    }
    if (time < trip.until) {
      break;
    }
  }
  last_sample_ = time;
}

app::RecordKinds Audit::wanted() const {
  using enum app::RecordKind;
  return {alert, status, trigger, request};
}

void Audit::publish(const app::Record& record) {
  if (record.t < last_record_) {
    ++figures_.steps_back;
    note(record.t, "a record is older than the one before it");
  }
  last_record_ = record.t;
  if (const auto* status = std::get_if<app::Status>(&record.body)) {
    if (status->link() != nullptr) {
      change_state(record.t, *status->link());
    }
  } else if (const auto* firing = std::get_if<app::Firing>(&record.body)) {
    if (firing->message == "tick") {
      const Time due = static_cast<std::int64_t>(++figures_.ticks) * clock_period;
      figures_.worst_tick_error = std::max(figures_.worst_tick_error, abs(record.t - due));
    }
  } else if (record.kind() == app::RecordKind::request) {
    ++figures_.request_records;
  } else if (record.kind() == app::RecordKind::alert) {
    ++figures_.alerts;
  }
}

void Audit::change_state(Time time, app::LinkState state) {
  using enum app::LinkState;
  if (state == asleep) {
    figures_.sleeps += asleep_ ? 0 : 1;
    asleep_ = true;
  } else if (state == connecting || state == online || state == offline || state == stopped) {
    asleep_ = false;
    for (const Time request : requests_since_asleep_) {
      if (request < time) {
        ++figures_.sent_while_asleep;
        note(request, "a request while asleep");
      }
    }
    requests_since_asleep_.clear();
  }
}

void Audit::finish(Time end) {
  end_blindness(end);
  change_state(end, app::LinkState::stopped);
}

}  // namespace soak
