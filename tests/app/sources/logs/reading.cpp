#include "reading.hpp"

#include <fmt/core.h>

#include "app/pipeline/input_feeder.hpp"

namespace test {
namespace {

double seconds(std::chrono::nanoseconds time) {
  return std::chrono::duration<double>(time).count();
}

}  // namespace

TraceFile::TraceFile(const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

Reading read(const std::string& spec, const std::string& trace, app::TraceOptions options) {
  const lola::Source source{"test.lola", spec};
  const app::Program program(app::make_rules({&source, 1}));
  const app::Rules& rules = program.rules;
  const TraceFile file(trace);
  Reading reading;
  options.note = [&](const std::string& note) {
    reading.notes += note + '\n';
  };
  app::TraceReader reader(file.path, program.wanted, options);
  if (const auto dating = reader.next()->news->dating; dating && dating->start) {
    reading.start =
        seconds(std::chrono::floor<std::chrono::seconds>(dating->start->time_since_epoch()));
  }
  app::InputFeeder feeder(program);
  while (const app::Samples* samples = reader.next()) {
    const bool is_unwanted_line = samples->empty() && reader.value_columns() == 0;
    if (samples->content == app::Content::nothing || is_unwanted_line) {
      continue;
    }
    const lola::Event& event = feeder.event_of(*samples);
    reading.events += fmt::format("{}{}", reading.events.empty() ? "" : " | ", seconds(event.time));
    for (std::size_t index = 0; index < rules.spec.inputs.size(); ++index) {
      if (const auto value = event.get(lola::id_at<lola::InputId>(index))) {
        reading.events += fmt::format(" {}={}", rules.spec.inputs[index].name, to_string(*value));
      }
    }
  }
  for (const app::SignalId signal : program.wanted.ids()) {
    if (program.rules_input(signal) && !reader.has_given(signal)) {
      reading.missing += program.wanted[signal].name + ' ';
    }
  }
  return reading;
}

}  // namespace test
