#include "app/sources/logs/recorder.hpp"

#include <algorithm>
#include <filesystem>
#include <system_error>

#include <fmt/core.h>

#include "app/platform/text/line_reader.hpp"
#include "app/sources/logs/cells/value_text.hpp"
#include "core/base/text.hpp"
#include "obd/signals/fix.hpp"

namespace app {
namespace {

constexpr std::size_t gathered_bytes = std::size_t{64} * 1024;

/// A column with a signal's name is read in the signal's unit, so any other unit is stated.
std::string heading(const lola::Input& input, const std::optional<Binding>& binding) {
  const bool misleads =
      binding && binding->signal->name == input.name && binding->unit != binding->signal->unit;
  return misleads ? fmt::format("{} [{}]", input.name, binding->unit.symbol()) : input.name;
}

}  // namespace

Recorder::Recorder(const std::string& path, const Rules& rules, Pace pace)
    : file_(path), path_(path), pace_(pace), inputs_{.inputs = rules.spec.inputs} {
  for (const lola::InputId input : rules.spec.input_ids()) {
    if (!rules.spec[input].is_clock()) {
      columns_.push_back(input);
      rows_ += ',' + heading(rules.spec[input], rules.binding(input));
    }
  }
  rows_ += '\n';
  write(Depth::kernel);
  if (!failure_.empty()) {
    throw TextError(failure_);
  }
}

void Recorder::record_restored(const Memory& memory) {
  if (!memory.empty()) {
    rows_.append(traces::restored_prefix).append(to_json(memory)) += '\n';
    write(Depth::kernel);
  }
}

void Recorder::finish(std::chrono::nanoseconds time) {
  lola::Event end(inputs_);
  end.time = time;
  record(end);
  write(Depth::disk);
}

void Recorder::record(const lola::Event& event) {
  traces::append_row(event, inputs_, columns_, rows_);
  if (pace_ == Pace::live || rows_.size() >= gathered_bytes) {
    write(Depth::kernel);
  }
}

void Recorder::write(Depth depth) {
  try {
    if (failure_.empty()) {
      file_.append(rows_);
    }
    if (failure_.empty() && depth == Depth::disk) {
      file_.sync();
    }
  } catch (const std::system_error& error) {
    failure_ = fmt::format("cannot record to {}: {}", path_, error.code().message());
  }
  rows_.clear();
}

bool was_recorded_with_receiver(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
    return false;
  }
  LineReader lines{TextSource(path)};
  std::string_view header;
  if (!lines.next(header) || !header.starts_with("time,")) {
    return false;
  }
  const std::vector<std::string_view> headings = base::split(header, ",");
  return std::ranges::all_of(obd::fix_fields, [&](const obd::FixField& field) {
    return std::ranges::count(headings, field.signal) > 0;
  });
}

}  // namespace app
