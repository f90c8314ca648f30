#pragma once

#include <memory>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "app/pipeline/pipeline.hpp"
#include "app/sources/logs/trace_reader.hpp"

namespace app {

using Lines = std::vector<std::string>;

inline std::shared_ptr<const Program> program_of(const std::string& spec,
                                                 Program::Reports reports = {.trips = true}) {
  return std::make_shared<const Program>(make_rules(std::vector<lola::Source>{{"test.lola", spec}}),
                                         reports);
}

/// Keeps every record.
struct Collector : Sink {
  RecordKinds wanted() const override {
    return {RecordKind::alert, RecordKind::status, RecordKind::trip, RecordKind::value,
            RecordKind::position};
  }
  void publish(const Record& record) override { records.push_back(record); }

  template <class Body>
  std::vector<Body> all() const {
    std::vector<Body> bodies;
    for (const Record& record : records) {
      if (const auto* body = std::get_if<Body>(&record.body)) {
        bodies.push_back(*body);
      }
    }
    return bodies;
  }

  /// Each line starts with its time in seconds, and `describe` may leave a record out by giving "".
  template <class Body>
  Lines lines(auto describe) const {
    Lines found;
    for (const Record& record : records) {
      const auto* body = std::get_if<Body>(&record.body);
      if (const std::string text = body != nullptr ? describe(*body) : ""; !text.empty()) {
        found.push_back(fmt::format("{:g} {}", base::to_seconds(record.t), text));
      }
    }
    return found;
  }

  /// As "3 raised fast".
  Lines alerts() const {
    return lines<Alert>(
        [](const Alert& alert) { return fmt::format("{} {}", name(alert.state), alert.rule); });
  }
  /// As "3 stale speed".
  Lines statuses() const {
    return lines<Status>([](const Status& status) {
      return fmt::format("{} {}", name(status.state),
                         status.signal() != nullptr ? status.signal()->signal : "");
    });
  }
  /// As "3 true".
  Lines values_of(const std::string& stream) const {
    return lines<Update>([&](const Update& update) {
      return update.stream == stream ? to_string(update.value) : "";
    });
  }

  std::vector<Record> records;
};

/// A pipeline that is given its samples by hand, as a live source would.
struct Bench : Collector {
  explicit Bench(const std::string& spec, Program::Reports reports = {.trips = true},
                 PipelineOptions options = {})
      : pipeline(program_of(spec, reports), *this, std::move(options)) {}

  void give(Time time, const std::map<std::string, double>& values) {
    const WantedSignals& wanted = pipeline.program().wanted;
    Samples samples(wanted);
    samples.time = time;
    for (const SignalId id : wanted.ids()) {
      if (const auto value = values.find(wanted[id].name); value != values.end()) {
        samples.set_number(id, value->second);
        samples.content = samples.content | content_with(wanted[id].signal);
      }
    }
    pipeline.accept(samples);
  }

  /// Once a second, from the first time to the last.
  void hold(Time from, Time to, const std::map<std::string, double>& values) {
    for (Time time = from; time <= to; time += std::chrono::seconds(1)) {
      give(time, values);
    }
  }

  void tell(Time time, News news) {
    Samples samples(pipeline.program().wanted);
    samples.time = time;
    samples.news = std::move(news);
    pipeline.accept(samples);
  }

  /// Gives it all of a log.
  void play(const std::string& log) {
    TraceReader reader("log.csv", pipeline.program().wanted, {.text = log});
    while (Samples* samples = reader.next()) {
      pipeline.accept(*samples);
    }
    pipeline.finish();
  }

  /// Does all that is due up to and including that time.
  void wait_until(Time time) { pipeline.advance(time + Time(1)); }

  Pipeline pipeline;
};

}  // namespace app
