#include "app/sources/logs/table/news_columns.hpp"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "app/samples/recording_columns.hpp"
#include "app/sources/logs/time/time_reader.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

[[noreturn]] void refuse_cell(std::string_view text, std::string_view heading,
                              std::string_view expected) {
  throw LineFault(fmt::format("{} under {} is not {}", quote(text), quote(heading), expected));
}

/// By heading.
std::map<std::string, std::string> read_units(std::string_view text) {
  const auto is_flat = [](int depth, nlohmann::json::parse_event_t, nlohmann::json&) {
    return depth <= 1;
  };
  const auto units = nlohmann::json::parse(text, is_flat, false);
  if (!units.is_object() || !std::ranges::all_of(units, &nlohmann::json::is_string)) {
    refuse_cell(text, recording::units, "a JSON object with the unit of each signal's column");
  }
  return units;
}

Dating read_date(std::string_view text, Time now) {
  if (text == recording::presence_words.front()) {
    return {};
  }
  const std::optional<Timestamp> stamp = parse_timestamp(text);
  const auto instant = stamp ? wall_time(*stamp, DateOrder::day_first) : std::nullopt;
  if (!instant) {
    refuse_cell(text, recording::date, "a date such as 2026-03-02T08:15:00+01:00");
  }
  return stamp->is_utc ? Dating{*instant - now} : Dating::in_zone(*instant - now, stamp->zone);
}

Presence read_presence(std::string_view text) {
  const auto* word = std::ranges::find(recording::presence_words, text);
  if (word == recording::presence_words.end()) {
    refuse_cell(text, recording::presence, "awake, parked or unknown");
  }
  return static_cast<Presence>(word - recording::presence_words.begin());
}

}  // namespace

Memory read_memory(std::string_view json) {
  try {
    return parse_memory(json);
  } catch (const std::invalid_argument& error) {
    throw LineFault(fmt::format("what the run had restored cannot be read: {}", error.what()));
  }
}

std::optional<NewsColumns> NewsColumns::find(std::vector<Label>& labels,
                                             const std::vector<std::string>& first_row) {
  NewsColumns columns;
  // An input may have one of these names too, and then its column comes first.
  for (const std::string_view heading : recording::news_headings) {
    const auto last = std::ranges::find(labels | std::views::reverse, heading, &Label::text);
    if (last.base() != labels.begin()) {
      columns.by_heading_[heading] = static_cast<std::size_t>(last.base() - labels.begin()) - 1;
    }
  }
  const std::vector<std::string_view> cells(first_row.begin(), first_row.end());
  const std::optional<std::string_view> stated = columns.cell(cells, recording::units);
  if (!stated || !stated->starts_with('{')) {
    return std::nullopt;
  }

  const std::map<std::string, std::string> units = read_units(*stated);
  for (std::size_t column = 0; column < labels.size(); ++column) {
    Label& label = labels[column];
    const auto unit = units.find(label.text);
    if (columns.has(column)) {
      label = {};
    } else if (unit == units.end()) {
      label.role = Label::Role::no_signal;
    } else {
      const bool is_exact = label.text.ends_with(recording::exact_mark);
      label = {.text = label.text.substr(0, label.text.find(" [")),
               .unit = unit->second,
               .role = is_exact ? Label::Role::exact_signal : Label::Role::signal};
      columns.by_signal_.emplace(label.text, column);
    }
  }
  return columns;
}

bool NewsColumns::has(std::size_t column) const {
  return std::ranges::count(by_heading_ | std::views::values, column) > 0;
}

bool NewsColumns::tells_presence() const {
  return by_heading_.contains(recording::presence);
}

std::optional<std::string_view> NewsColumns::cell(Cells cells, std::string_view heading) const {
  const auto column = by_heading_.find(heading);
  if (column == by_heading_.end() || column->second >= cells.size()) {
    return std::nullopt;
  }
  const std::string_view text = cells[column->second];
  return text.empty() || text == "#" ? std::nullopt : std::optional(text);
}

void NewsColumns::read(Cells cells, std::span<const Feeds> feeds, TraceClock& clock,
                       Samples& samples) const {
  if (const auto text = cell(cells, recording::date)) {
    clock.set_dating(read_date(*text, samples.time));
  }
  if (const auto text = cell(cells, recording::vehicle)) {
    samples.add_news().vehicle = text->substr(text->starts_with(recording::text_mark) ? 1 : 0);
  }
  if (const auto text = cell(cells, recording::presence)) {
    samples.add_news().presence = read_presence(*text);
  }
  if (const auto text = cell(cells, recording::memory)) {
    samples.add_news().memory = read_memory(*text);
  }
  if (const auto text = cell(cells, recording::ages)) {
    read_ages(*text, feeds, samples);
  }
}

void NewsColumns::read_ages(std::string_view text, std::span<const Feeds> feeds,
                            Samples& samples) const {
  for (const std::string_view entry : base::split(text, " ")) {
    const std::vector<std::string_view> parts = base::split(entry, "=");
    const auto age = parts.size() == 2 ? base::parse_number<double>(parts[1]) : std::nullopt;
    const bool is_age = age && *age >= 0 && *age <= base::to_seconds(max_stamp);
    if (!is_age) {
      refuse_cell(entry, recording::ages, "a signal and its age in seconds, as in speed=0.25");
    }
    for (auto [at, end] = by_signal_.equal_range(parts[0]); at != end; ++at) {
      for (const Feed& feed : feeds[at->second]) {
        samples.read_earlier.emplace_back(feed.id, samples.time - base::from_seconds(*age));
      }
    }
  }
}

}  // namespace app::traces
