#include "app/commands/compare/truth.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "app/commands/compare/totals.hpp"
#include "app/pipeline/alerts/printable.hpp"
#include "app/pipeline/host/host_inputs.hpp"
#include "app/records/json_text.hpp"
#include "app/sources/logs/drive_loader.hpp"
#include "core/lola/eval/monitor.hpp"

namespace app::compare {
namespace {

class EpisodeFinder : public lola::Observer {
 public:
  explicit EpisodeFinder(const lola::Spec& spec) : spec_(spec) {}

  void fired(Time time, std::size_t trigger, lola::Params params, std::string_view) override {
    open_.try_emplace(subject_of(trigger, params), time);
  }

  bool ceased(Time time, std::size_t trigger, lola::Params params) override {
    closed(time, trigger, params);
    return false;
  }

  void closed(Time time, std::size_t trigger, lola::Params params) override {
    if (const auto open = open_.extract(subject_of(trigger, params))) {
      keep({open.key(), open.mapped(), time});
    }
  }

  /// An episode ends where nothing can be read any more.
  void interrupt(Time end) {
    for (const auto& [subject, start] : std::exchange(open_, {})) {
      keep({subject, start, end});
    }
  }

  std::vector<Episode> finish(Time end) && {
    interrupt(end);
    std::ranges::stable_sort(episodes_, {}, &Episode::start);
    return std::move(episodes_);
  }

 private:
  Subject subject_of(std::size_t trigger, lola::Params params) const {
    return {trigger, to_params(params, spec_[spec_.triggers[trigger]])};
  }

  void keep(Episode episode) {
    if (episode.end - episode.start >= shortest_episode) {
      episodes_.push_back(std::move(episode));
    }
  }

  const lola::Spec& spec_;
  std::map<Subject, Time> open_;
  std::vector<Episode> episodes_;
};

/// No reading can show what lies between two steps of its PID.
double as_reported(const obd::Signal& signal, double value) {
  if (!signal.has_field()) {
    return value;
  }
  std::vector<std::uint8_t> data(obd::bytes_needed(signal));
  obd::encode(signal, value, data);
  return obd::decode(signal, data).value_or(value);
}

}  // namespace

Subject::Subject(std::size_t position, const std::vector<Value>& params) : trigger(position) {
  if (!params.empty()) {
    json::append_value(instance, Value{params});
  }
}

double true_value(const Binding& binding, const obd::sim::Drive& drive, Time time) {
  return binding.convert(drive.find(binding.signal->name)->at(time, binding.signal->kind));
}

Truth find_truth(const Rules& rules, const obd::sim::Drive& drive) {
  std::vector<std::pair<lola::InputId, const obd::sim::Track*>> tracks;
  for (std::size_t position = 0; position < rules.bindings.size(); ++position) {
    const std::optional<Binding>& binding = rules.bindings[position];
    if (const auto* track =
            binding && !binding->host_kind() ? drive.find(binding->signal->name) : nullptr) {
      tracks.emplace_back(lola::id_at<lola::InputId>(position), track);
    }
  }

  lola::Monitor monitor(rules.spec);
  lola::Event event(rules.spec);
  EpisodeFinder finder(rules.spec);
  const host::HostInputs host_inputs(rules);
  const host::Calendar calendar = calendar_of(drive);
  const obd::sim::Track* ignition = drive.find(obd::sim::ignition_name);
  host::TripMeter trip;
  bool was_parked = false;
  for (; event.time <= drive.duration(); event.time += truth_step) {
    for (const auto& [input, track] : tracks) {
      const Binding& binding = *rules.binding(input);
      const double reading =
          as_reported(*binding.signal, track->at(event.time, binding.signal->kind));
      event.set(input, input_value(binding, rules.spec[input].type, reading));
    }
    trip.note_reading(event.time, host_inputs.speed_in(event));
    const bool is_parked = ignition != nullptr && ignition->held(event.time) == 0;
    if (is_parked && !was_parked) {
      finder.interrupt(event.time);
    }
    was_parked = is_parked;
    if (is_parked) {
      event.clear();
      trip.end_trip();
    }
    host_inputs.fill({calendar(event.time), is_parked, trip}, event);
    if (!event.empty() || !is_parked) {
      monitor.accept(event, finder);
    }
  }
  monitor.advance(drive.duration(), finder);
  return {std::move(finder).finish(drive.duration()), read_totals(rules.spec, monitor)};
}

}  // namespace app::compare
