#include "app/commands/compare/trial.hpp"

#include <utility>

#include "app/commands/compare/totals.hpp"
#include "app/commands/live/live_run.hpp"
#include "obd/link/open.hpp"
#include "obd/loop/virtual_loop.hpp"
#include "obd/position/receiver.hpp"

namespace app::compare {
namespace {

class TrialSink : public Sink {
 public:
  explicit TrialSink(Trial& trial) : trial_(trial) {}

  RecordKinds wanted() const override { return {RecordKind::trigger, RecordKind::request}; }

  void publish(const Record& record) override {
    if (const auto* firing = std::get_if<Firing>(&record.body)) {
      trial_.firings[{firing->index, firing->params}].push_back(record.t);
    } else if (const auto* request = std::get_if<Request>(&record.body)) {
      ++trial_.requests;
      for (const std::string& pid : request->pids) {
        trial_.polls[pid].push_back(record.t);
      }
    }
  }

 private:
  Trial& trial_;
};

template <class Key>
std::span<const Time> times_of(const std::map<Key, std::vector<Time>>& times, const Key& key) {
  const auto found = times.find(key);
  return found == times.end() ? std::span<const Time>() : found->second;
}

}  // namespace

std::span<const Time> Trial::firings_of(const Subject& subject) const {
  return times_of(firings, subject);
}

std::span<const Time> Trial::polls_of(const obd::Signal& signal) const {
  for (const obd::Signal* way : signal.ways_to_read()) {
    if (const auto times = times_of(polls, origin_label(way->sources().front())); !times.empty()) {
      return times;
    }
  }
  return {};
}

Trial run_trial(const std::shared_ptr<const Program>& program, obd::sim::Setup setup,
                const obd::LinkOptions& options, const Dating& dating) {
  setup.loop = false;
  Trial trial;
  TrialSink sink(trial);
  obd::VirtualLoop loop(std::nullopt, *end_of(setup));
  const std::unique_ptr<obd::Link> link = obd::open_link(loop, setup, options);
  LiveOptions live{.budget = options.budget, .dating = [dating](Time) { return dating; }};
  const std::unique_ptr<obd::Receiver> receiver = obd::make_simulated_receiver(setup);
  if (reads_receiver(program->rules)) {
    loop.attach(*receiver);
    live.push_sources = {receiver.get()};
  }
  LiveRun run(loop, *link, program, sink, live);
  run.run_to_end();
  trial.totals = read_totals(program->rules.spec, run.pipeline().monitor());
  return trial;
}

}  // namespace app::compare
