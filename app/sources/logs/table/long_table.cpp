#include <algorithm>
#include <map>

#include "app/sources/logs/table/fix_columns.hpp"
#include "app/sources/logs/table/table.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// Past this many names, which no real log has, they are forgotten to keep memory constant.
constexpr std::size_t most_names_remembered = 10'000;

class LongTable final : public EventSource {
 public:
  LongTable(Trace& trace, std::unique_ptr<Table> table) : trace_(trace), table_(std::move(table)) {
    match_receiver_columns();
  }

  bool next(lola::Event& event) override {
    if (waiting_ == nullptr && !find_reading()) {
      return false;
    }
    event.time = time_;
    const auto is_taken = [&](const Feed& feed) {
      return event.has(feed.input);
    };
    do {
      store_row(event);
    } while (find_reading() && time_ == event.time && std::ranges::none_of(*waiting_, is_taken));
    return true;
  }

  std::string format() const override { return table_->format("log of readings"); }

 private:
  const TableHeader::LongForm& form() const { return *table_->header().long_form; }

  void match_receiver_columns();
  bool find_reading();
  const Feeds* feeds_of_row();
  bool is_cut_short(const Label& label) const;
  void store_row(lola::Event& event);

  Trace& trace_;
  std::unique_ptr<Table> table_;
  std::map<Label, Feeds> feeds_;
  /// By column: Car Scanner can write the position beside each reading.
  std::vector<std::pair<std::size_t, Feed>> beside_;
  FixColumns fix_;
  /// The feeds and the time of the table's latest row, while no event has taken it.
  const Feeds* waiting_ = nullptr;
  Time time_{};
};

void LongTable::match_receiver_columns() {
  const std::vector<Label>& labels = table_->header().labels;
  fix_ = FixColumns(labels, trace_.columns);
  for (std::size_t column = 0; fix_.exist() && column < table_->header().width; ++column) {
    const obd::Signal* signal = trace_.columns.signal_of(labels[column]);
    if (signal != nullptr && signal->comes_from(obd::PushedValue::receiver)) {
      for (const Feed& feed : trace_.columns.match_one(labels[column])) {
        beside_.emplace_back(column, feed);
      }
    }
  }
}

bool LongTable::find_reading() {
  waiting_ = nullptr;
  std::string_view line;
  while (waiting_ == nullptr && trace_.lines.next(line)) {
    const Feeds* feeds = table_->read(line) == Table::Row::data ? feeds_of_row() : nullptr;
    // Of the rows that feed nothing, only the first counts: it is the log's start.
    const bool is_idle =
        feeds != nullptr && feeds->empty() && beside_.empty() && !trace_.keeps_idle_rows;
    if (feeds == nullptr || (is_idle && trace_.clock.started())) {
      continue;
    }
    if (const std::optional<Time> time = table_->time(); time && !is_idle) {
      time_ = *time;
      waiting_ = feeds;
    }
  }
  return waiting_ != nullptr;
}

const Feeds* LongTable::feeds_of_row() {
  const Cells cells = table_->cells();
  const std::string_view unit = form().unit ? base::trim(cells[*form().unit]) : "";
  const Label label{std::string(base::trim(cells[form().name])),
                    std::string(unit == "-" ? "" : unit)};
  if (is_cut_short(label)) {
    trace_.note_cut_line();
    return nullptr;
  }
  if (const auto known = feeds_.find(label); known != feeds_.end()) {
    return &known->second;
  }
  if (feeds_.size() == most_names_remembered) {
    feeds_.clear();
  }
  return &feeds_.emplace(label, trace_.columns.match_one(label)).first->second;
}

bool LongTable::is_cut_short(const Label& label) const {
  const auto known = feeds_.find(label);
  if (known == feeds_.end()) {
    const auto same_name = feeds_.lower_bound({label.text});
    return form().unit && table_->ends_in(*form().unit) && same_name != feeds_.end() &&
           same_name->first.text == label.text;
  }
  const auto is_cut = [&](const Feed& feed) {
    return table_->cell_reader().is_cut_short(feed, form().value, table_->cells()[form().value]);
  };
  return table_->ends_in(form().value) && std::ranges::any_of(known->second, is_cut);
}

void LongTable::store_row(lola::Event& event) {
  const Cells cells = table_->cells();
  for (const auto& [column, feed] : beside_) {
    if (!fix_.lack_fix(cells) && !table_->ends_in(column)) {
      table_->cell_reader().store(feed, column, table_->header().labels[column].text, cells[column],
                                  event);
    }
  }
  for (const Feed& feed : *waiting_) {
    if (trace_.admits(feed, cells[form().value])) {
      table_->cell_reader().store(feed, form().value, cells[form().name], cells[form().value],
                                  event);
    }
  }
}

}  // namespace

std::unique_ptr<EventSource> read_long_table(Trace& trace, std::unique_ptr<Table> table) {
  return std::make_unique<LongTable>(trace, std::move(table));
}

}  // namespace app::traces
