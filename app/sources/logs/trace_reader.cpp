#include "app/sources/logs/trace_reader.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "app/sources/logs/candump/candump_log.hpp"
#include "app/sources/logs/json_lines.hpp"
#include "app/sources/logs/table/table.hpp"
#include "obd/signals/fix.hpp"

namespace app {
namespace {

using traces::LineFault;
using traces::SampleSource;
using traces::Trace;

std::unique_ptr<SampleSource> open_by_content(Trace& trace, const WantedSignals& wanted) {
  if (traces::is_candump_log(trace.lines)) {
    return read_candump_log(trace, wanted);
  }
  if (traces::is_json_lines(trace.lines)) {
    return read_json_lines(trace);
  }
  auto table = std::make_unique<traces::Table>(trace);
  if (table->header().long_form) {
    return read_long_table(trace, std::move(table));
  }
  if (table->header().time_columns.size() > 1 || table->header().is_stacked) {
    return read_staggered_table(trace, std::move(table));
  }
  return read_wide_table(trace, std::move(table));
}

/// Repeats some of a table's rows once a second.
class RepeatedRows final : public SampleSource {
 public:
  RepeatedRows(std::unique_ptr<SampleSource> rows, std::map<std::size_t, Time> repeats)
      : rows_(std::move(rows)), repeats_(std::move(repeats)) {}

  bool next(Samples& samples) override {
    if (row_ && row_->time + std::chrono::seconds(1) <= until_) {
      row_->time += std::chrono::seconds(1);
      samples = *row_;
      return true;
    }
    if (!rows_->next(samples)) {
      return false;
    }
    if (samples.time < until_) {
      throw LineFault("this row lies within the range of times above it");
    }
    row_ = samples;
    until_ = samples.time + repeats_[position_++];
    return true;
  }

  std::string format() const override { return rows_->format(); }
  bool knows_its_signals() const override { return rows_->knows_its_signals(); }

 private:
  std::unique_ptr<SampleSource> rows_;
  std::map<std::size_t, Time> repeats_;
  std::size_t position_ = 0;
  std::optional<Samples> row_;
  Time until_{};
};

SignalReport lack_of(SignalId signal) {
  return {signal, SignalState::unsupported, "the trace has no values for it"};
}

}  // namespace

TraceReader::TraceReader(const std::string& path, const WantedSignals& wanted,
                         const TraceOptions& options)
    : wanted_(wanted),
      trace_(path, wanted, options),
      opening_(wanted),
      row_(wanted),
      given_(row_.present().size()) {
  try {
    source_ = open_by_content(trace_, wanted);
  } catch (const LineFault& fault) {
    throw TextError(trace_.notes.place_at_line(fault.what()));
  }
  if (!options.repeats.empty()) {
    source_ = std::make_unique<RepeatedRows>(std::move(source_), options.repeats);
  }
  note_code_page();
  if (source_->knows_its_signals()) {
    trace_.columns.report(source_->format());
  }
  // The first row tells when the trace began.
  has_rows_ = read_row();
  prepare_opening();
}

Samples* TraceReader::next() {
  if (phase_ == Phase::rows) [[likely]] {
    return read_row() ? &row_ : close();
  }
  if (phase_ == Phase::opening) {
    phase_ = Phase::first_row;
    return &opening_;
  }
  if (phase_ == Phase::first_row) {
    phase_ = Phase::rows;
    return has_rows_ ? &row_ : close();
  }
  return nullptr;
}

inline bool TraceReader::read_row() {
  row_.clear();
  try {
    if (!source_->next(row_)) {
      return false;
    }
  } catch (const LineFault& fault) {
    throw TextError(trace_.notes.place_at_line(fault.what()));
  }
  if (trace_.clock.has_new_dating()) [[unlikely]] {
    row_.add_news().dating = trace_.clock.take_dating();
  }
  for (std::size_t word = 0; word < given_.size(); ++word) {
    given_[word] |= row_.present()[word];
  }
  return true;
}

/// Periodic rules run before the first row, and their alerts need its date and vehicle.
void TraceReader::prepare_opening() {
  News& news = opening_.news.emplace(std::exchange(row_.news, std::nullopt).value_or(News()));
  if (news.memory) {
    opening_.time = row_.time;
  } else {
    news.memory = trace_.restored;
  }
  for (const SignalId signal : wanted_.ids()) {
    const bool is_fed = trace_.columns.is_fed(signal);
    if (wanted_[signal].host_kind() && is_fed) {
      news.signals.push_back({signal, SignalState::online});
    } else if (!wanted_[signal].host_kind() && !is_fed && source_->knows_its_signals()) {
      news.signals.push_back(lack_of(signal));
    }
  }
}

Samples* TraceReader::close() {
  phase_ = Phase::ended;
  note_code_page();
  if (!source_->knows_its_signals()) {
    trace_.columns.report(source_->format());
  }
  trace_.columns.report_stand_ins();
  if (!has_rows_) {
    note("there are no rows of data");
  }

  row_.clear();
  for (const SignalId signal : wanted_.ids()) {
    if (!has_given(signal) && (!wanted_[signal].host_kind() || trace_.columns.is_fed(signal))) {
      row_.add_news().signals.push_back(lack_of(signal));
    }
  }
  return &row_;
}

void TraceReader::note_code_page() {
  if (trace_.lines.source().guessed_code_page() && !std::exchange(noted_code_page_, true)) {
    note(guessed_code_page_note);
  }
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
