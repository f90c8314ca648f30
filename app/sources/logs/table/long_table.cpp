#include <algorithm>
#include <map>

#include "app/sources/logs/table/fix_columns.hpp"
#include "app/sources/logs/table/table.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

class LongTable final : public SampleSource {
 public:
  LongTable(Trace& trace, std::unique_ptr<Table> table) : trace_(trace), table_(std::move(table)) {
    match_receiver_columns();
  }

  bool next(Samples& samples) override {
    if (waiting_ == nullptr && !find_reading()) {
      return false;
    }
    samples.time = time_;
    const auto is_taken = [&](const Feed& feed) {
      return samples.has(feed.id);
    };
    do {
      store_row(samples);
    } while (find_reading() && time_ == samples.time &&
             std::ranges::none_of(waiting_->feeds, is_taken));
    return true;
  }

  std::string format() const override { return table_->format("log of readings"); }

 private:
  const TableHeader::LongForm& form() const { return *table_->header().long_form; }

  void match_receiver_columns();
  bool find_reading();
  const ColumnMap::Series* series_of_row();
  std::optional<Time> time_of(const ColumnMap::Series& series);
  bool is_cut_short(const Label& label) const;
  void store_row(Samples& samples);

  Trace& trace_;
  std::unique_ptr<Table> table_;
  /// By column: Car Scanner can write the position beside each reading.
  std::vector<std::pair<std::size_t, Feed>> beside_;
  FixColumns fix_;
  /// The series and the time of the table's latest row, until it is stored.
  const ColumnMap::Series* waiting_ = nullptr;
  Time time_{};
};

void LongTable::match_receiver_columns() {
  const std::vector<Label>& labels = table_->header().labels;
  fix_ = FixColumns(labels, trace_.columns);
  for (std::size_t column = 0; fix_.exist() && column < table_->header().width; ++column) {
    const obd::Signal* signal = trace_.columns.signal_of(labels[column]);
    if (signal != nullptr && signal->comes_from(obd::PushedValue::receiver)) {
      for (const Feed& feed : trace_.columns.series_of(labels[column]).feeds) {
        beside_.emplace_back(column, feed);
      }
    }
  }
}

bool LongTable::find_reading() {
  waiting_ = nullptr;
  std::string_view line;
  while (waiting_ == nullptr && trace_.lines.next(line)) {
    const auto* series = table_->read(line) == Table::Row::data ? series_of_row() : nullptr;
    if (const std::optional<Time> time = series != nullptr ? time_of(*series) : std::nullopt) {
      time_ = *time;
      waiting_ = series;
    }
  }
  return waiting_ != nullptr;
}

/// A row that gives no sample counts only for showing the car in use, so it cannot spoil the log.
std::optional<Time> LongTable::time_of(const ColumnMap::Series& series) {
  if (!series.feeds.empty() || !beside_.empty() || !trace_.clock.started()) {
    return table_->time();
  }
  try {
    return trace_.columns.content_of(series) == Content::reading_of_the_car ? table_->time()
                                                                            : std::nullopt;
  } catch (const LineFault&) {
    return std::nullopt;
  }
}

const ColumnMap::Series* LongTable::series_of_row() {
  const Cells cells = table_->cells();
  const std::string_view unit = form().unit ? base::trim(cells[*form().unit]) : "";
  const Label label{std::string(base::trim(cells[form().name])),
                    std::string(unit == "-" ? "" : unit)};
  if (is_cut_short(label)) {
    trace_.note_cut_line();
    return nullptr;
  }
  return &trace_.columns.series_of(label);
}

bool LongTable::is_cut_short(const Label& label) const {
  if (!trace_.lines.unterminated()) {
    return false;
  }
  const std::map<Label, ColumnMap::Series>& all = trace_.columns.known_series();
  const auto known = all.find(label);
  if (known == all.end()) {
    const auto same_name = all.lower_bound({label.text});
    return form().unit && table_->ends_in(*form().unit) && same_name != all.end() &&
           same_name->first.text == label.text;
  }
  const auto is_cut = [&](const Feed& feed) {
    return table_->cell_reader().is_cut_short(feed, form().value, table_->cells()[form().value]);
  };
  return table_->ends_in(form().value) && std::ranges::any_of(known->second.feeds, is_cut);
}

void LongTable::store_row(Samples& samples) {
  const Cells cells = table_->cells();
  for (const auto& [column, feed] : beside_) {
    if (!fix_.lack_fix(cells) && !table_->ends_in(column)) {
      table_->cell_reader().store(feed, column, table_->header().labels[column].text, cells[column],
                                  samples);
    }
  }
  const bool has_value = !is_placeholder(base::trim(cells[form().value]));
  samples.content =
      samples.content | (has_value ? trace_.columns.content_of(*waiting_) : Content::empty_row);
  for (const Feed& feed : waiting_->feeds) {
    if (trace_.admits(feed, cells[form().value])) {
      table_->cell_reader().store(feed, form().value, cells[form().name], cells[form().value],
                                  samples);
    }
  }
}

}  // namespace

std::unique_ptr<SampleSource> read_long_table(Trace& trace, std::unique_ptr<Table> table) {
  return std::make_unique<LongTable>(trace, std::move(table));
}

}  // namespace app::traces
