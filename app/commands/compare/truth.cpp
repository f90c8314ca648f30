#include "app/commands/compare/truth.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "app/commands/compare/totals.hpp"
#include "app/pipeline/pipeline.hpp"
#include "app/records/json_text.hpp"

namespace app::compare {
namespace {

class EpisodeFinder final : public Sink {
 public:
  explicit EpisodeFinder(const Rules& rules) : rules_(rules) {}

  RecordKinds wanted() const override { return {RecordKind::trigger, RecordKind::alert}; }

  void publish(const Record& record) override {
    if (const auto* firing = std::get_if<Firing>(&record.body)) {
      open_.try_emplace({firing->index, firing->params}, record.t);
    } else if (const auto* alert = std::get_if<Alert>(&record.body);
               alert != nullptr && alert->state == AlertState::cleared) {
      const auto rule = std::ranges::find(rules_.triggers, alert->rule, &Rule::name);
      const auto position = static_cast<std::size_t>(rule - rules_.triggers.begin());
      if (const auto open = open_.extract({position, alert->params})) {
        keep({open.key(), open.mapped(), record.t});
      }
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
  void keep(Episode episode) {
    if (episode.end - episode.start >= shortest_episode) {
      episodes_.push_back(std::move(episode));
    }
  }

  const Rules& rules_;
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

/// What the car and the receiver would give at the samples' time, if all could be read at once.
void read_everything(const WantedSignals& wanted, std::span<const obd::sim::Track* const> tracks,
                     Presence presence, Samples& samples) {
  samples.content = presence == Presence::parked ? Content::nothing : Content::reading_of_the_car;
  for (const SignalId id : wanted.ids()) {
    const obd::Signal& signal = *wanted[id].signal;
    const obd::sim::Track* track = tracks[lola::index(id)];
    if (track != nullptr && (presence != Presence::parked || !signal.is_polled())) {
      samples.set_number(id, as_reported(signal, track->at(samples.time, signal.kind)));
      samples.content = samples.content | content_with(&signal);
    }
  }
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

Truth find_truth(Rules rules, const obd::sim::Drive& drive, const Dating& dating) {
  // An episode is the time for which the rule holds, however long its alert would stand.
  for (Rule& rule : rules.triggers) {
    rule.clear_after = {};
  }
  const auto program = std::make_shared<const Program>(std::move(rules));
  std::vector<const obd::sim::Track*> tracks;
  for (const WantedSignal& wanted : program->wanted.list) {
    tracks.push_back(wanted.host_kind() ? nullptr : drive.find(wanted.signal->name));
  }

  EpisodeFinder finder(program->rules);
  Pipeline pipeline(program, finder);
  Samples samples(program->wanted);
  const obd::sim::Track* ignition = drive.find(obd::sim::ignition_name);
  for (Presence before = Presence::unknown; samples.time <= drive.duration();
       samples.time += truth_step) {
    const bool is_off = ignition != nullptr && ignition->held(samples.time) == 0;
    const Presence presence = is_off ? Presence::parked : Presence::awake;
    samples.clear();
    if (std::exchange(before, presence) != presence) {
      samples.news = {.presence = presence, .dating = dating};
      pipeline.advance(samples.time);
      if (is_off) {
        finder.interrupt(samples.time);
      }
    }
    read_everything(program->wanted, tracks, presence, samples);
    pipeline.accept(samples);
  }
  pipeline.advance(drive.duration());
  pipeline.finish();
  return {std::move(finder).finish(drive.duration()),
          read_totals(program->rules.spec, pipeline.monitor())};
}

}  // namespace app::compare
