#include "reading.hpp"

#include <fmt/core.h>

namespace test {
namespace {

double seconds(std::chrono::nanoseconds time) {
  return std::chrono::duration<double>(time).count();
}

}  // namespace

app::Rules rules_of(const std::string& spec) {
  const lola::Source source{"test.lola", spec};
  return app::make_rules({&source, 1});
}

TraceFile::TraceFile(const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

Reading read(const std::string& spec, const std::string& trace, app::TraceOptions options) {
  const app::Rules rules = rules_of(spec);
  const TraceFile file(trace);
  Reading reading;
  options.note = [&](const std::string& note) {
    reading.notes += note + '\n';
  };
  app::TraceReader reader(file.path, rules, options);
  if (const auto start = reader.start()) {
    reading.start = seconds(std::chrono::floor<std::chrono::seconds>(start->time_since_epoch()));
  }
  for (lola::Event event(rules.spec); reader.next(event);) {
    reading.events += fmt::format("{}{}", reading.events.empty() ? "" : " | ", seconds(event.time));
    for (std::size_t index = 0; index < rules.spec.inputs.size(); ++index) {
      if (const auto value = event.get(lola::id_at<lola::InputId>(index))) {
        reading.events += fmt::format(" {}={}", rules.spec.inputs[index].name, to_string(*value));
      }
    }
  }
  for (const lola::InputId input : reader.missing_inputs()) {
    reading.missing += rules.spec[input].name + ' ';
  }
  return reading;
}

}  // namespace test
