#include "app/traces/trace_reader.hpp"

#include <utility>

#include "app/traces/candump/candump_log.hpp"
#include "app/traces/coverage.hpp"
#include "app/traces/table/table.hpp"

namespace app {
namespace {

using namespace traces;

std::unique_ptr<EventSource> open_by_content(Trace& trace, const obd::Catalogue& catalogue) {
  if (is_candump_log(trace.lines)) {
    return read_candump_log(trace, catalogue);
  }
  auto table = std::make_unique<Table>(trace);
  if (table->header().long_form) {
    return read_long_table(trace, std::move(table));
  }
  return read_wide_table(trace, std::move(table));
}

}  // namespace

class TraceReader::Parts {
 public:
  Parts(const std::string& path, const Rules& rules, const TraceOptions& options)
      : trace(path, rules, options), coverage_(rules) {
    try {
      source = open_by_content(trace, rules.catalogue);
    } catch (const LineFault& fault) {
      throw TextError(trace.notes.place_at_line(fault.what()));
    }
    note_code_page();
    if (source->knows_its_signals()) {
      trace.columns.report(source->format());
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
    return source->knows_its_signals() ? trace.columns.missing() : std::vector<lola::InputId>{};
  }

  Trace trace;
  std::unique_ptr<EventSource> source;

 private:
  bool read(lola::Event& event) {
    event.clear();
    try {
      ended_ = !source->next(event);
    } catch (const LineFault& fault) {
      throw TextError(trace.notes.place_at_line(fault.what()));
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
      trace.notes.about_file(
          "not UTF-8, so read as Windows-1252; if letters look wrong, save the file as UTF-8");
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

  Coverage coverage_;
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

std::optional<double> TraceReader::progress() const {
  return parts_->trace.lines.source().progress();
}

std::size_t TraceReader::value_columns() const {
  return parts_->source->value_columns();
}

}  // namespace app
