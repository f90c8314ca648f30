#include "app/sources/logs/table/table_header.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "app/sources/logs/cells/cell_reader.hpp"
#include "core/base/text.hpp"

namespace app::traces {
namespace {

/// Keys of time columns, from the most trusted. Torque's "GPS Time" stands still without a fix.
constexpr std::array<std::string_view, 6> time_keys{
    "devicetime",
    "time",
    "ts|timestamp|timestamps",
    "seconds|millis|milliseconds|datetime|dateandtime|datumzeit|unixtime|unixtimestamp|epoch|"
    "epochtime|utc|utctime|timeutc|timestamputc|localtime|timeofday|logtime|frametime|sessiontime|"
    "elapsed|elapsedtime|timeelapsed|timeoffset|zeit|uhrzeit|zeitstempel|temps|heure|tiempo|tempo|"
    "hora|tijd|czas|Время|время",
    "t|sec|secs",
    "gpstime|date|offset",
};

struct TimeCandidate {
  std::size_t rank = std::numeric_limits<std::size_t>::max();
  std::string key;
  std::string unit;
};

std::string time_unit_in(std::string_view heading) {
  const std::vector<NameAndUnit> ways = ways_to_read(heading);
  const auto way = std::ranges::find_if(ways, is_time_unit, &NameAndUnit::unit);
  return way == ways.end() ? "" : way->unit;
}

TimeCandidate as_time_column(std::string_view heading, const ColumnMap& columns) {
  for (const Mapping& mapping : columns.mappings()) {
    if (mapping.names(heading)) {
      const std::string unit = mapping.unit.empty() ? time_unit_in(heading) : mapping.unit;
      return mapping.is_time() ? TimeCandidate{0, name_key(heading), unit} : TimeCandidate{};
    }
  }
  for (const NameAndUnit& way : ways_to_read(heading)) {
    const auto* keys = std::ranges::find_if(
        time_keys, [&](std::string_view list) { return base::is_among(way.key, list); });
    const bool unit_suits =
        way.unit_place != NameAndUnit::Place::last_words || is_time_unit(way.unit);
    if (keys != time_keys.end() && unit_suits) {
      // An input may be called `t` or `ts` and still not be the time.
      const std::size_t rank = 1 + static_cast<std::size_t>(keys - time_keys.begin()) +
                               (columns.is_asked_for(heading) ? time_keys.size() : 0);
      return {rank, way.key, way.unit.empty() && is_time_unit(way.key) ? way.key : way.unit};
    }
  }
  return {};
}

TimeFormat time_format(const TimeCandidate& time, std::string_view heading) {
  TimeFormat format{
      .unit = time.unit,
      .native = base::is_among(base::lower(base::trim(heading)), "time|ts|timestamp|# time"),
      .dated = base::is_among(time.key, "devicetime|gpstime|date|datetime|dateandtime"),
      .since_midnight = time.key == "seconds"};
  if (time.unit == "mdy") {
    format.date_order = DateOrder::month_first;
  } else if (time.unit == "dmy") {
    format.date_order = DateOrder::day_first;
  }
  return format;
}

std::optional<std::size_t> find_column(const TableHeader& header, std::string_view keys) {
  for (std::size_t column = 0; column < header.labels.size(); ++column) {
    const std::string& text = header.labels[column].text;
    if (column != header.time_column && base::is_among(name_key(text), keys)) {
      return column;
    }
  }
  return std::nullopt;
}

std::optional<TableHeader::LongForm> long_form(const TableHeader& header,
                                               const ColumnMap& columns) {
  const auto value = find_column(header, "value|reading");
  auto name = find_column(header, "name|signal|parameter|sensor|channel|metric|pidname");
  if (!name) {
    name = find_column(header, "pid");
  }
  const auto is_asked_for = [&](const Label& label) {
    return columns.is_asked_for(label.text);
  };
  if (!name || !value || std::ranges::any_of(header.labels, is_asked_for)) {
    return std::nullopt;
  }
  return TableHeader::LongForm{*name, *value, find_column(header, "unit|units")};
}

}  // namespace

std::optional<TableHeader> read_header(Cells cells, const ColumnMap& columns) {
  TableHeader header;
  TimeCandidate time;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    const std::string_view heading = base::trim(cells[column]);
    header.labels.push_back({std::string(heading)});
    header.width = heading.empty() ? header.width : column + 1;
    if (TimeCandidate candidate = as_time_column(heading, columns); candidate.rank < time.rank) {
      time = std::move(candidate);
      header.time_column = column;
    }
  }
  // Only HP Tuners calls its time so, and has it first.
  if (time.rank == TimeCandidate{}.rank ||
      (time.key == "offset" && time.rank > 0 && header.time_column > 0)) {
    return std::nullopt;
  }
  // Above a table, "Date,2024-01-02" and a lone "Time" are details of the export.
  const std::string_view next =
      header.time_column + 1 < cells.size() ? base::trim(cells[header.time_column + 1]) : "";
  const bool is_detail =
      has_clock_time(next) || (time.key == "date" && !next.empty() && base::is_digit(next.front()));
  if (is_detail || (header.width == 1 && columns.wants_columns())) {
    return std::nullopt;
  }
  header.time_key = time.key;
  for (std::size_t column = header.time_column; column < header.width; ++column) {
    if (header.labels[column] == header.labels[header.time_column]) {
      header.time_columns.push_back(column);
    }
  }
  header.time_format = time_format(time, cells[header.time_column]);
  header.date_column = find_column(header, "date|value|fecha");
  header.long_form = long_form(header, columns);
  return header;
}

}  // namespace app::traces
