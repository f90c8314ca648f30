#include <algorithm>
#include <map>
#include <ranges>

#include <fmt/format.h>

#include "app/sources/logs/table/fix_columns.hpp"
#include "app/sources/logs/table/news_columns.hpp"
#include "app/sources/logs/table/quick_row.hpp"
#include "app/sources/logs/table/table.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// The general reader takes the first rows, and learns how the file writes its numbers.
constexpr std::uint64_t rows_to_learn_from = 32;
/// Fewer signals can all be zero in earnest: a car at rest with its engine off.
constexpr std::size_t zeros_that_mean_unread = 3;

/// What a log may mean where it gives no unit.
const std::map<std::string, std::string> imperial_units{{"km/h", "mph"},   {"°C", "°F"},
                                                        {"kPa", "psi"},    {"km", "mi"},
                                                        {"g/s", "lb/min"}, {"L/h", "gal/h"}};

/// Whether a car that answers can never give a zero in this feed's unit.
bool cannot_be_zero(const Feed& feed) {
  const bool is_fahrenheit = feed.unit && feed.unit->symbol() == "°F";
  return feed.signal() != nullptr &&
         (is_fahrenheit || base::is_among(feed.signal()->name,
                                          "module_voltage|adapter_voltage|barometric_pressure|"
                                          "intake_pressure|fuel_level|odometer"));
}

/// By column: the one whose 0 says that it only repeats its last value.
std::map<std::size_t, std::size_t> find_update_flags(const Table& table,
                                                     std::span<const Feeds> feeds) {
  const std::vector<Label>& labels = table.header().labels;
  const auto key_of = [](const Label& label) {
    return name_key(label.text);
  };
  std::map<std::size_t, std::size_t> flags;
  for (std::size_t column = 0; column < table.header().width; ++column) {
    std::string_view heading;
    if (is_marked_as_obd(labels[column].text)) {
      heading = table.tool().obd_update;
    } else if (std::ranges::any_of(feeds[column], is_of_receiver)) {
      heading = table.tool().gps_update;
    }
    const auto flag =
        heading.empty() ? labels.end() : std::ranges::find(labels, name_key(heading), key_of);
    if (flag != labels.end()) {
      flags[column] = static_cast<std::size_t>(flag - labels.begin());
    }
  }
  return flags;
}

class WideTable final : public SampleSource {
 public:
  WideTable(Trace& trace, std::unique_ptr<Table> table) : trace_(trace), table_(std::move(table)) {
    match_columns();
  }

  bool next(Samples& samples) override {
    std::string_view line;
    while (trace_.lines.next(line)) {
      samples.content = least_content_;
      if (is_quick_ && !trace_.lines.unterminated() && quick_->read(line, samples)) {
        samples.time = trace_.clock.place(samples.time);
        return true;
      }
      samples.clear();
      if (read_general(line, samples)) {
        return true;
      }
    }
    check_that_time_has_passed();
    return false;
  }

  std::string format() const override {
    if (news_) {
      return news_->tells_presence() ? "recording" : "native trace";
    }
    return table_->format(is_native() && has_only_known_names_ ? "native trace" : "CSV table");
  }

  bool knows_its_signals() const override { return !table_->tool().lists_signals_late; }
  std::size_t value_columns() const override { return value_columns_; }

 private:
  bool is_native() const {
    return news_ || (has_input_names_ && table_->header().time_format.native);
  }
  bool starts_with_zeros() const { return table_->tool().starts_with_zeros; }

  std::vector<Label> read_labels();
  void match_columns();
  bool read_general(std::string_view line, Samples& samples);
  void note_doubts();
  void note_assumed_units(bool is_plain);
  void check_that_time_has_passed() const;
  bool is_cut_short() const;
  bool is_row_of_zeros() const;
  bool is_repeat(std::size_t column) const;
  void store_cells(Samples& samples);
  bool may_read_quickly() const;

  Trace& trace_;
  std::unique_ptr<Table> table_;
  std::optional<NewsColumns> news_;
  bool is_early_recording_ = false;
  /// By column.
  std::vector<Feeds> feeds_;
  std::vector<Content> contents_;
  /// Of a row without values.
  Content least_content_ = Content::empty_row;
  std::size_t value_columns_ = 0;
  /// By column: its zeros so far only mean "not read yet".
  std::vector<bool> unread_;
  std::map<std::size_t, std::size_t> update_flags_;
  FixColumns fix_;
  std::optional<QuickRow> quick_;
  std::uint64_t rows_ = 0;
  bool is_quick_ = false;
  bool has_input_names_ = false;
  bool has_only_known_names_ = false;
  std::optional<Time> first_time_;
  bool has_time_passed_ = false;
};

std::vector<Label> WideTable::read_labels() {
  const TableHeader& header = table_->header();
  std::vector<Label> labels = header.labels;
  news_ = NewsColumns::find(labels, table_->peek());
  is_early_recording_ = !news_ && table_->looks_recorded();
  for (Label& label : labels) {
    label.role = is_early_recording_ ? Label::Role::in_own_unit : label.role;
  }
  if (!trace_.columns.is_asked_for(labels[header.time_column].text)) {
    labels[header.time_column] = {};
  }
  return labels;
}

void WideTable::match_columns() {
  const TableHeader& header = table_->header();
  const std::vector<Label> labels = read_labels();
  feeds_ = trace_.columns.match_all(labels);
  contents_ = trace_.columns.contents_of(labels, feeds_);
  least_content_ = news_ && news_->tells_presence() ? Content::nothing : Content::empty_row;
  value_columns_ =
      news_
          ? static_cast<std::size_t>(std::ranges::count(labels, Label::Role::signal, &Label::role))
          : header.width - 1;
  has_input_names_ = std::ranges::any_of(
      labels, [this](const Label& label) { return trace_.columns.is_asked_for(label.text); });
  has_only_known_names_ = std::ranges::all_of(labels, [this](const Label& label) {
    return label.text.empty() || trace_.columns.is_own_name(label.text);
  });
  unread_.clear();
  for (const Feeds& feeds : feeds_) {
    unread_.push_back(starts_with_zeros() && std::ranges::any_of(feeds, cannot_be_zero));
  }
  const bool reads_fixes =
      !is_native() && std::ranges::any_of(feeds_ | std::views::join, is_of_receiver);
  fix_ = reads_fixes ? FixColumns(labels, trace_.columns) : FixColumns();
  update_flags_ = find_update_flags(*table_, feeds_);
  const bool has_rules_for_rows =
      fix_.exist() || !update_flags_.empty() || table_->tool().starts_time_again;
  quick_ = has_rules_for_rows
               ? std::nullopt
               : QuickRow::plan(feeds_, contents_, header.time_column, table_->separator());
  for (std::size_t column = 0; quick_ && news_ && column < labels.size(); ++column) {
    if (news_->has(column)) {
      quick_->decline_values_in(column);
    }
  }
  is_quick_ = false;
}

bool WideTable::read_general(std::string_view line, Samples& samples) {
  const Table::Row row = table_->read(line);
  if (row == Table::Row::new_header) {
    match_columns();
    trace_.notes.about_line("a new header; the columns are mapped again");
  }
  if (row != Table::Row::data) {
    return false;
  }
  if (is_cut_short()) {
    trace_.note_cut_line();
    return false;
  }
  const std::optional<Time> time = table_->time();
  if (!time) {
    return false;
  }
  samples.time = *time;
  first_time_ = first_time_.value_or(*time);
  has_time_passed_ = *time != first_time_;
  samples.content = least_content_;
  note_doubts();
  if (news_) {
    news_->read(table_->cells(), feeds_, trace_.clock, samples);
  }
  if (++rows_ == 1 && is_row_of_zeros()) {
    trace_.notes.about_line("a first row of zeros means \"not read yet\", so it is left out");
  } else {
    store_cells(samples);
  }
  is_quick_ = may_read_quickly();
  return true;
}

void WideTable::check_that_time_has_passed() const {
  if (rows_ > 2 && !has_time_passed_ && !is_native()) {
    throw LineFault(fmt::format(
        "all {} rows have the same time, as happens when a spreadsheet rounds it; use the "
        "original export, or name another column with --map \"COLUMN=time\"",
        rows_));
  }
}

/// A plain native trace has the signals' own units, unless its reader has others in mind.
void WideTable::note_assumed_units(bool is_plain) {
  std::vector<std::string> assumed;
  std::string example;
  for (std::size_t column = 0; column < feeds_.size(); ++column) {
    const std::string& name = table_->header().labels[column].text;
    for (const Feed& feed : feeds_[column]) {
      if (feed.unit || feed.signal() == nullptr || feed.wanted->name != name ||
          feed.wanted->is_optional) {
        continue;
      }
      const std::string& unit = feed.assumed_unit->symbol();
      const std::string& own = feed.signal()->unit.symbol();
      const std::string& asked = feed.wanted->assumed_unit.symbol();
      const bool is_open = !is_plain || (is_early_recording_ && name != feed.signal()->name);
      if (asked != own || (is_open && imperial_units.contains(own))) {
        assumed.push_back(fmt::format("{} is taken as {}", name, unit));
        const std::string& other = unit == own ? asked : own;
        example = fmt::format("{0}={0}:{1}", name, other == unit ? imperial_units.at(unit) : other);
      }
    }
  }
  if (!assumed.empty()) {
    trace_.notes.about_file(
        fmt::format("the file states no units, so {}; give another as in --map {}", list(assumed),
                    quote(example)));
  }
}

void WideTable::note_doubts() {
  if (rows_ == 0 && !news_) {
    note_assumed_units(is_native() && has_only_known_names_ && table_->times().counts_seconds());
  }
  if (rows_ == 0 && !is_native() && table_->times().has_assumed_seconds()) {
    trace_.notes.about_line(
        "the time has no unit, and is taken as seconds; give another as in --map "
        "\"COLUMN=time:ms\"");
  }
  const std::size_t last = feeds_.size() - 1;
  if (table_->ends_in(last) && !feeds_[last].empty() && !is_placeholder(table_->cells()[last])) {
    trace_.notes.about_line("the last line has no line end, so its last value may be cut short");
  }
}

bool WideTable::is_cut_short() const {
  const std::size_t last = table_->cells().size() - 1;
  const auto is_cut = [&](const Feed& feed) {
    return table_->cell_reader().is_cut_short(feed, last, table_->cells()[last]);
  };
  return table_->ends_in(last) && last < feeds_.size() && std::ranges::any_of(feeds_[last], is_cut);
}

bool WideTable::is_row_of_zeros() const {
  const TableHeader& header = table_->header();
  if (is_native()) {
    return false;
  }
  // The phone's own sensors may have values already, so only the car's signals count.
  std::size_t zeros = 0;
  for (std::size_t column = 0; column < header.width; ++column) {
    const obd::Signal* signal = trace_.columns.signal_of(header.labels[column]);
    const bool is_signal = signal != nullptr ? signal->is_polled() : !feeds_[column].empty();
    if (is_signal && !is_zero(table_->cells()[column])) {
      return false;
    }
    zeros += is_signal ? 1 : 0;
  }
  return zeros >= (starts_with_zeros() ? 1 : zeros_that_mean_unread);
}

bool WideTable::is_repeat(std::size_t column) const {
  const auto flag = update_flags_.find(column);
  return flag != update_flags_.end() && is_zero(table_->cells()[flag->second]);
}

void WideTable::store_cells(Samples& samples) {
  const bool lacks_fix = fix_.lack_fix(table_->cells());
  const TableHeader& header = table_->header();
  for (std::size_t column = 0; column < header.width; ++column) {
    const std::string_view text = table_->cells()[column];
    unread_[column] = unread_[column] && is_zero(text);
    if (unread_[column] || is_repeat(column)) {
      continue;
    }
    if (!is_placeholder(base::trim(text))) {
      samples.content = samples.content | contents_[column];
    }
    for (const Feed& feed : feeds_[column]) {
      if (lacks_fix && is_of_receiver(feed)) {
        continue;
      }
      if (!trace_.columns.has_equivalents() || trace_.admits(feed, text)) {
        table_->cell_reader().store(feed, column, header.labels[column].text, text, samples);
      }
    }
  }
}

bool WideTable::may_read_quickly() const {
  if (trace_.columns.has_equivalents()) {
    return false;
  }
  if (!quick_ || rows_ < rows_to_learn_from || !table_->times().counts_plain_seconds()) {
    return false;
  }
  for (std::size_t column = 0; column < feeds_.size(); ++column) {
    const bool is_read = !feeds_[column].empty() || column == table_->header().time_column;
    const auto is_in_doubt = [&](const Feed& feed) {
      return table_->cell_reader().counts_in_thousands(feed,
                                                       table_->header().labels[column].text) &&
             !table_->numbers().knows_mark_of(column);
    };
    if (unread_[column] || std::ranges::any_of(feeds_[column], is_in_doubt) ||
        (is_read && !table_->numbers().point_is_decimal(column))) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::unique_ptr<SampleSource> read_wide_table(Trace& trace, std::unique_ptr<Table> table) {
  return std::make_unique<WideTable>(trace, std::move(table));
}

}  // namespace app::traces
