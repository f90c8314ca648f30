#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "app/sources/logs/table/table.hpp"
#include "app/sources/logs/table/titles.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// A group of columns that has fallen silent holds the others up no longer than this.
constexpr std::size_t most_waiting_groups = 1000;

class StaggeredTable final : public SampleSource {
 public:
  StaggeredTable(Trace& trace, std::unique_ptr<Table> table)
      : trace_(trace),
        table_(std::move(table)),
        lists_signals_late_(table_->tool().lists_signals_late) {
    match_columns();
  }

  bool next(Samples& samples) override {
    fill();
    while (waiting_.empty() && next_title_) {
      open_next_log();
      fill();
    }
    if (waiting_.empty()) {
      return false;
    }
    const auto [order, first] = *waiting_.begin();
    samples.time = has_clock_time(first.time) ? table_->times().read_timestamp(first.time)
                                              : table_->times().read_number(first.time);
    samples.content = Content::empty_row;
    // Two readings of one group at one time are two events.
    for (std::size_t from = 0; !waiting_.empty() && waiting_.begin()->first == order &&
                               waiting_.begin()->second.column >= from;) {
      const Group group = std::move(waiting_.extract(waiting_.begin()).mapped());
      store(group, samples);
      from = group.column + 1;
    }
    return true;
  }

  std::string format() const override { return table_->format("table with several time columns"); }
  bool knows_its_signals() const override { return !lists_signals_late_; }

 private:
  /// The cells of one row that one time column dates.
  struct Group {
    std::size_t column = 0;
    std::string time;
    TextRow cells;
  };

  const TableHeader& header() const { return table_->header(); }

  void match_columns() {
    std::vector<Label> labels = header().labels;
    for (const std::size_t column : header().time_columns) {
      labels[column] = {};
    }
    feeds_ = trace_.columns.match_all(labels);
    contents_ = trace_.columns.contents_of(labels, feeds_);
  }

  /// VCDS appends a log to the file of an earlier one.
  void open_next_log() {
    trace_.clock.start_again(start_time_in({&*next_title_, 1}, table_->tool()));
    next_title_.reset();
    latest_.clear();
    table_ = std::make_unique<Table>(trace_);
    match_columns();
  }

  void fill() {
    while (!next_title_ && !is_first_settled() && read_row()) {
    }
  }

  /// Whether no later row can hold an earlier time.
  bool is_first_settled() const {
    const auto has_passed = [this](const auto& latest) {
      return latest.second >= waiting_.begin()->first;
    };
    return !waiting_.empty() &&
           (waiting_.size() > most_waiting_groups || std::ranges::all_of(latest_, has_passed));
  }

  bool read_row() {
    std::string_view line;
    if (!trace_.lines.next(line)) {
      return false;
    }
    if (header().is_stacked && base::contains(line, ':')) {
      if (TextRow title = base::split_cells(line, table_->separator()); is_date_in_cells(title)) {
        next_title_ = std::move(title);
        return false;
      }
    }
    const Table::Row row = table_->read(line);
    if (row == Table::Row::new_header) {
      throw LineFault("another log begins here; split the file");
    }
    const std::vector<std::size_t>& columns = header().time_columns;
    for (std::size_t group = 0; row == Table::Row::data && group < columns.size(); ++group) {
      take_group(columns[group], group + 1 < columns.size() ? columns[group + 1] : feeds_.size());
    }
    return true;
  }

  void take_group(std::size_t column, std::size_t end) {
    const Cells cells = table_->cells();
    if (column >= cells.size() || is_placeholder(cells[column])) {
      return;
    }
    end = std::min(end, cells.size());
    if (table_->ends_in(end - 1) && !cells.back().empty()) {
      trace_.note_cut_line();
      return;
    }
    Group group{column,
                std::string(cells[column]),
                {cells.begin() + static_cast<std::ptrdiff_t>(column) + 1,
                 cells.begin() + static_cast<std::ptrdiff_t>(end)}};
    const double order = order_of(group);
    if (order < latest_[column]) {
      throw LineFault(fmt::format(
          "the time {} lies before the one above it; split a file that joins several logs",
          quote(group.time)));
    }
    latest_[column] = order;
    waiting_.emplace(order, std::move(group));
  }

  /// Also spells a number plainly.
  double order_of(Group& group) {
    if (const std::optional<Timestamp> stamp = parse_timestamp(group.time)) {
      return base::to_seconds(stamp->time_of_day);
    }
    const std::optional<Number> number = table_->numbers().read(group.column, group.time);
    if (!number || !number->suffix.empty()) {
      throw LineFault(fmt::format("{} is not a time", quote(group.time)));
    }
    group.time = number->plain;
    return to_real(group.time);
  }

  void store(const Group& group, Samples& samples) {
    std::size_t column = group.column;
    for (const std::string& cell : group.cells) {
      ++column;
      samples.content =
          samples.content | (is_placeholder(cell) ? Content::nothing : contents_[column]);
      for (const Feed& feed : feeds_[column]) {
        if (trace_.admits(feed, cell)) {
          table_->cell_reader().store(feed, column, header().labels[column].text, cell, samples);
        }
      }
    }
  }

  Trace& trace_;
  std::unique_ptr<Table> table_;
  bool lists_signals_late_;
  /// The first row of the next log, until all groups of this one have been given out.
  std::optional<TextRow> next_title_;
  std::vector<Feeds> feeds_;
  std::vector<Content> contents_;
  std::multimap<double, Group> waiting_;
  /// By time column.
  std::map<std::size_t, double> latest_;
};

}  // namespace

std::unique_ptr<SampleSource> read_staggered_table(Trace& trace, std::unique_ptr<Table> table) {
  return std::make_unique<StaggeredTable>(trace, std::move(table));
}

}  // namespace app::traces
