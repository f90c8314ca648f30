#include "app/sources/logs/trace_reader.hpp"

#include <utility>

#include "app/sources/logs/candump/candump_log.hpp"
#include "app/sources/logs/coverage.hpp"
#include "app/sources/logs/host_supply.hpp"
#include "app/sources/logs/json_lines.hpp"
#include "app/sources/logs/table/table.hpp"

namespace app {
namespace {

using traces::EventSource;
using traces::LineFault;
using traces::Trace;

std::unique_ptr<EventSource> open_by_content(Trace& trace, const Rules& rules) {
  if (traces::is_candump_log(trace.lines)) {
    return read_candump_log(trace, rules);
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
class RepeatedRows final : public EventSource {
 public:
  RepeatedRows(std::unique_ptr<EventSource> rows, std::map<std::size_t, Time> repeats)
      : rows_(std::move(rows)), repeats_(std::move(repeats)) {}

  bool next(lola::Event& event) override {
    if (row_ && row_->time + std::chrono::seconds(1) <= until_) {
      row_->time += std::chrono::seconds(1);
      event = *row_;
      return true;
    }
    if (!rows_->next(event)) {
      return false;
    }
    if (event.time < until_) {
      throw LineFault("this row lies within the range of times above it");
    }
    row_ = event;
    until_ = event.time + repeats_[position_++];
    return true;
  }

  std::string format() const override { return rows_->format(); }
  bool knows_its_signals() const override { return rows_->knows_its_signals(); }

 private:
  std::unique_ptr<EventSource> rows_;
  std::map<std::size_t, Time> repeats_;
  std::size_t position_ = 0;
  std::optional<lola::Event> row_;
  Time until_{};
};

}  // namespace

class TraceReader::Parts {
 public:
  Parts(const std::string& path, const Rules& rules, const TraceOptions& options)
      : trace(path, rules, options),
        coverage_(rules),
        host_(rules, [this](Time time) { return trace.clock.local_time(time); }) {
    try {
      source = open_by_content(trace, rules);
    } catch (const LineFault& fault) {
      throw TextError(trace.notes.place_at_line(fault.what()));
    }
    if (!options.repeats.empty()) {
      source = std::make_unique<RepeatedRows>(std::move(source), options.repeats);
    }
    note_code_page();
    if (source->knows_its_signals()) {
      trace.columns.report(source->format());
    }
    for (const lola::InputId input : std::vector(host_.inputs().inputs())) {
      if (trace.columns.is_fed(input) || !options.supplies_host_signals ||
          rules.hidden.contains(input)) {
        host_.inputs().leave_out(input);
      }
    }
    // The first row tells when the trace began.
    if (lola::Event event(rules.spec); read(event)) {
      first_ = std::move(event);
    } else {
      trace.notes.about_file("there are no rows of data");
    }
  }

  bool next(lola::Event& event) {
    if (first_) [[unlikely]] {
      event = *std::exchange(first_, std::nullopt);
      return true;
    }
    return !ended_ && read(event);
  }

  std::vector<lola::InputId> missing_inputs() const {
    if (ended_) {
      return coverage_.unseen();
    }
    auto missing =
        source->knows_its_signals() ? trace.columns.missing() : std::vector<lola::InputId>{};
    std::erase_if(missing, [&](lola::InputId input) {
      return std::ranges::count(host_.inputs().inputs(), input) > 0;
    });
    return missing;
  }

  Trace trace;
  std::unique_ptr<EventSource> source;

 private:
  bool read_row(lola::Event& event) const {
    event.clear();
    try {
      return source->next(event);
    } catch (const LineFault& fault) {
      throw TextError(trace.notes.place_at_line(fault.what()));
    }
  }

  bool read(lola::Event& event) {
    if (host_.inputs().inputs().empty()) [[likely]] {
      ended_ = !read_row(event);
    } else {
      ended_ = !host_.next(event, [this](lola::Event& row) { return read_row(row); });
    }
    if (ended_) [[unlikely]] {
      finish();
      return false;
    }
    coverage_.observe(event);
    return true;
  }

  void note_code_page() {
    if (trace.lines.source().guessed_code_page() && !std::exchange(noted_code_page_, true)) {
      trace.notes.about_file(guessed_code_page_note);
    }
  }

  void finish() {
    note_code_page();
    if (!source->knows_its_signals()) {
      trace.columns.report(source->format());
    }
    trace.columns.report_stand_ins();
    for (const std::string& sentence : coverage_.explain_unjudged()) {
      trace.notes.about_file(sentence);
    }
  }

  traces::Coverage coverage_;
  traces::HostSupply host_;
  std::optional<lola::Event> first_;
  bool ended_ = false;
  bool noted_code_page_ = false;
};

TraceReader::TraceReader(const std::string& path, const Rules& rules, const TraceOptions& options)
    : parts_(std::make_unique<Parts>(path, rules, options)) {}

TraceReader::~TraceReader() = default;

bool TraceReader::next(lola::Event& event) {
  return parts_->next(event);
}

std::vector<lola::InputId> TraceReader::missing_inputs() const {
  return parts_->missing_inputs();
}

std::optional<std::chrono::system_clock::time_point> TraceReader::start() const {
  return parts_->trace.clock.wall_time_at_start();
}

std::optional<host::LocalTime> TraceReader::local_time(base::Time time) const {
  return parts_->trace.clock.local_time(time);
}

const Memory& TraceReader::restored() const {
  return parts_->trace.restored;
}

std::optional<double> TraceReader::progress() const {
  return parts_->trace.lines.source().progress();
}

std::vector<std::string> TraceReader::unknown_columns() const {
  return parts_->trace.columns.strangers();
}

std::size_t TraceReader::value_columns() const {
  return parts_->source->value_columns();
}

}  // namespace app
