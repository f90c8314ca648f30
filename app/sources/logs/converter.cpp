#include "app/sources/logs/converter.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include "app/platform/text/text_file.hpp"
#include "app/sources/logs/cells/value_text.hpp"
#include "app/sources/logs/notes.hpp"
#include "app/sources/logs/trace_reader.hpp"
#include "obd/sim/drive/drive.hpp"

namespace app {
namespace {

constexpr std::size_t bytes_in_a_write = std::size_t{64} * 1024;

lola::Type column_type(const obd::Signal& signal) {
  if (signal.kind == obd::Signal::Kind::text) {
    return lola::Type::string();
  }
  return signal.kind == obd::Signal::Kind::flag ? lola::Type::boolean() : lola::Type::float64();
}

std::vector<lola::InputId> inputs_with_values(const std::string& path, const Rules& rules,
                                              const TraceOptions& options) {
  TraceReader reader(path, rules, options);
  for (lola::Event event(rules.spec); reader.next(event);) {
  }
  std::vector<std::string> unknown = reader.unknown_columns();
  std::ranges::transform(unknown, unknown.begin(), traces::quote);
  if (!unknown.empty()) {
    options.note(
        fmt::format("{}: left out, unless --map names a signal: {}", path, traces::list(unknown)));
  }
  std::vector<lola::InputId> inputs;
  std::ranges::set_difference(rules.spec.input_ids(), reader.missing_inputs(),
                              std::back_inserter(inputs));
  return inputs;
}

}  // namespace

void convert_to_native(const std::string& path, const obd::Catalogue& catalogue,
                       TraceOptions options, const std::function<void(std::string_view)>& write) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
    options.text = read_text_file(path, max_piped_log_bytes);
  }
  options.supplies_host_signals = false;
  Rules rules{.catalogue = catalogue};
  for (const obd::Signal& signal : rules.catalogue.all()) {
    add_exact_input(rules, signal, column_type(signal));
  }
  add_unbound_input(rules, obd::sim::ignition_name, lola::Type::boolean());
  const std::vector<lola::InputId> columns = inputs_with_values(path, rules, options);

  std::string rows = "time";
  for (const lola::InputId input : columns) {
    rows += ',' + rules.spec[input].name;
  }
  rows += '\n';
  options.note = [](const std::string&) {
  };
  TraceReader reader(path, rules, options);
  for (lola::Event event(rules.spec); reader.next(event);) {
    traces::append_row(event, rules.spec, columns, rows);
    if (rows.size() >= bytes_in_a_write) {
      write(std::exchange(rows, {}));
    }
  }
  write(rows);
}

}  // namespace app
