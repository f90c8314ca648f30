#include "app/outputs/recording/converter.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include "app/outputs/recording/recording_rows.hpp"
#include "app/platform/text/text_file.hpp"
#include "app/sources/logs/notes.hpp"
#include "app/sources/logs/trace_reader.hpp"
#include "obd/sim/drive/drive.hpp"

namespace app {
namespace {

constexpr std::size_t bytes_in_a_write = std::size_t{64} * 1024;

/// Nothing is taken for another signal, and nothing is made up by the host.
WantedSignals every_signal(const obd::Catalogue& catalogue) {
  WantedSignals wanted{catalogue};
  for (const obd::Signal& signal : catalogue.all()) {
    wanted.list.emplace_back(WantedSignal::of(signal)).is_exact = true;
  }
  wanted.add({.name = std::string(obd::sim::ignition_name), .type = lola::Type::boolean()});
  return wanted;
}

/// Reads the whole log, to give it only the columns that it fills.
RecordingRows lay_out(const std::string& path, const WantedSignals& wanted,
                      const TraceOptions& options) {
  TraceReader reader(path, wanted, options);
  const bool is_recording = reader.next()->news->presence.has_value();
  while (reader.next() != nullptr) {
  }
  std::vector<std::string> unknown = reader.unknown_columns();
  std::ranges::transform(unknown, unknown.begin(), traces::quote);
  if (!unknown.empty()) {
    reader.note("left out, unless --map names a signal: " + traces::list(unknown));
  }

  std::vector<SignalId> signals;
  std::ranges::copy_if(wanted.ids(), std::back_inserter(signals),
                       [&](SignalId signal) { return reader.has_given(signal); });
  return {wanted, signals, is_recording};
}

}  // namespace

void convert_to_native(const std::string& path, const obd::Catalogue& catalogue,
                       TraceOptions options, const std::function<void(std::string_view)>& write) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
    options.text = read_text_file(path, max_piped_log_bytes);
  }
  const WantedSignals wanted = every_signal(catalogue);
  RecordingRows layout = lay_out(path, wanted, options);
  std::string rows = layout.header();

  options.note = [](const std::string&) {
  };
  TraceReader reader(path, wanted, options);
  std::optional<News> untold = reader.next()->news;
  while (Samples* samples = reader.next()) {
    // A line about a signal that is not known leaves no row, but one that only moves the clock
    // does.
    if (!layout.has_news() && samples->empty() && samples->content != Content::empty_row) {
      continue;
    }
    if (untold) {
      samples->news = std::exchange(untold, std::nullopt);
    }
    layout.append(*samples, rows);
    if (rows.size() >= bytes_in_a_write) {
      write(std::exchange(rows, {}));
    }
  }
  write(rows);
}

}  // namespace app
